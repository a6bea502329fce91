package files

import (
	"errors"
	"math/rand/v2"
	"os"
	"runtime"
	"syscall"
	"time"
)

// Windows refuses to replace or delete a file that a reader or a virus scanner has open, and to open
// one that is being replaced. It says so with these codes, and the trouble soon passes.
const (
	errorAccessDenied     = syscall.Errno(5)
	errorSharingViolation = syscall.Errno(32)
	errorLockViolation    = syscall.Errno(33)
)

const (
	// busyPatience is how long a file may be busy. Denied access that lasts is reported after it.
	busyPatience = 5 * time.Second
	maxBusyPause = 50 * time.Millisecond
)

// calls is the operating system, as far as tests replace it.
type calls struct {
	windows      bool
	open         func(path string) (*os.File, error)
	remove       func(path string) error
	rename, link func(from, to string) error
}

var system = calls{runtime.GOOS == "windows", os.Open, os.Remove, os.Rename, os.Link}

func isBusy(err error) bool {
	code, _ := errors.AsType[syscall.Errno](err)
	return system.windows && (code == errorAccessDenied || code == errorSharingViolation || code == errorLockViolation)
}

// patiently repeats a call while its file is busy.
func patiently(call func() error) error {
	deadline := time.Now().Add(busyPatience)
	for pause := time.Millisecond; ; pause = min(2*pause, maxBusyPause) {
		err := call()
		if !isBusy(err) || time.Now().After(deadline) {
			return err
		}
		// Chance keeps a writer from falling into step with a reader that polls.
		time.Sleep(pause/2 + rand.N(pause))
	}
}

func open(path string) (f *os.File, err error) {
	err = patiently(func() error {
		f, err = system.open(path)
		return err
	})
	return f, err
}

// Remove deletes a file.
func Remove(path string) error {
	return patiently(func() error { return system.remove(path) })
}

// discard deletes a temporary file, which after a rename is gone already.
func discard(path string) { _ = Remove(path) }
