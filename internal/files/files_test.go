package files

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/zkuc/zkuc/internal/testkit"
)

// failAtFirst has each kind of call fail that many times with the code, and returns the count of failures.
func failAtFirst(t *testing.T, windows bool, times int, code syscall.Errno) *int {
	t.Helper()
	actual, failures, left := system, 0, map[string]int{"open": times, "remove": times, "rename": times, "link": times}
	t.Cleanup(func() { system = actual })
	try := func(kind string, call func() error) error {
		if left[kind] == 0 {
			return call()
		}
		left[kind]--
		failures++
		return &os.LinkError{Op: kind, Err: code}
	}
	system = calls{
		windows: windows,
		open: func(path string) (*os.File, error) {
			if err := try("open", func() error { return nil }); err != nil {
				return nil, err
			}
			return os.Open(path)
		},
		remove: func(path string) error { return try("remove", func() error { return os.Remove(path) }) },
		rename: func(from, to string) error { return try("rename", func() error { return os.Rename(from, to) }) },
		link:   func(from, to string) error { return try("link", func() error { return os.Link(from, to) }) },
	}
	return &failures
}

func TestAFileThatIsBusyOnWindowsIsWaitedFor(t *testing.T) {
	for _, code := range []syscall.Errno{errorAccessDenied, errorSharingViolation, errorLockViolation} {
		synctest.Test(t, func(t *testing.T) {
			dir := t.TempDir()
			mailbox := testkit.Write(t, dir, "mailbox", []byte("old"))
			failures := failAtFirst(t, true, 20, code)
			testkit.NoError(t, Create(filepath.Join(dir, "key"), nil, Secret))
			testkit.NoError(t, Write(mailbox, []byte("new"), Public))
			got, listing := testkit.Must(Read(mailbox, 10)), testkit.Must(os.ReadDir(dir))
			if string(got) != "new" || len(listing) != 2 || *failures != 4*20 {
				t.Errorf("read %q among %v, after %d failures", got, listing, *failures)
			}
		})
	}
}

func TestAFileThatStaysBusyIsReportedAndKept(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		mailbox := testkit.Write(t, dir, "mailbox", []byte("old"))
		failAtFirst(t, true, math.MaxInt, errorAccessDenied)
		system.remove = os.Remove
		start := time.Now()
		testkit.Fails(t, Write(mailbox, []byte("new"), Public), "mailbox: cannot be written")
		if waited := time.Since(start); waited < busyPatience || waited > busyPatience+2*maxBusyPause {
			t.Errorf("waited %v", waited)
		}
		if string(testkit.Must(os.ReadFile(mailbox))) != "old" || len(testkit.Must(os.ReadDir(dir))) != 1 {
			t.Error("the old file is lost, or the temporary one is left")
		}
	})
}

func TestOtherFailuresAreNotWaitedFor(t *testing.T) {
	for windows, code := range map[bool]syscall.Errno{false: errorAccessDenied, true: syscall.ENOENT} {
		failures := failAtFirst(t, windows, 2, code)
		_, err := Read("missing", 1)
		if *failures != 1 || errors.Is(err, fs.ErrNotExist) != (code == syscall.ENOENT) {
			t.Errorf("got %v after %d failures", err, *failures)
		}
	}
}

func TestAFolderWithClutterAloneIsEmpty(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"desktop.ini", "Desktop.ini", "Thumbs.db", ".DS_Store", "lost+found/x", TempPrefix + "1"} {
		testkit.Write(t, dir, name, nil)
	}
	if !IsEmpty(dir) || !IsEmpty(filepath.Join(dir, "missing")) {
		t.Error("clutter counts as content")
	}
	testkit.Write(t, dir, "desktop.ini.txt", nil)
	if IsEmpty(dir) {
		t.Error("a user's file counts as clutter")
	}
}
