package unlearn

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"filippo.io/age"
	"github.com/gofrs/flock"

	"github.com/zkuc/zkuc/internal/codec"
	"github.com/zkuc/zkuc/internal/files"
	"github.com/zkuc/zkuc/unlearn/internal/domain"
	"github.com/zkuc/zkuc/unlearn/internal/scheme"
	"github.com/zkuc/zkuc/unlearn/internal/sealed"
)

const stateFile = "state"

// folder is a role's private folder, locked against other processes, and its lasting keys.
type folder struct {
	dir, role string
	lock      *flock.Flock
	seed      [32]byte
	identity  *age.X25519Identity
}

func (f *folder) path(names ...string) string {
	return filepath.Join(append([]string{f.dir}, names...)...)
}

func (f *folder) keyFile() string { return f.path(f.role + ".key") }

func (f *folder) derive(purpose string) [32]byte {
	return domain.Hash("zkuc/"+purpose+"/1", f.seed[:])
}

func (f *folder) describeKeys(c *codec.Codec) {
	c.Header(f.role+" key", formatVersion)
	c.Fixed(f.seed[:])
	describeIdentity(c, &f.identity)
}

func describeIdentity(c *codec.Codec, identity **age.X25519Identity) {
	var text string
	if !c.Reading() {
		text = (*identity).String()
	}
	c.String(&text)
	if !c.Reading() {
		return
	}
	var err error
	if *identity, err = age.ParseX25519Identity(text); err != nil {
		c.Failf("the age key is malformed")
	}
}

// openFolder locks the folder, and with create makes its keys if it has none.
func openFolder(dir, role string, create bool) (*folder, error) {
	f := &folder{dir: dir, role: role}
	if !files.Exists(f.keyFile()) {
		if !create {
			return nil, fmt.Errorf("%s: is no %s's folder; make one with `zkuc %[2]s init`", dir, role)
		}
		if err := needEmpty(dir); err != nil {
			return nil, err
		}
		if err := os.MkdirAll(dir, 0o700); err != nil {
			return nil, files.Describe(dir, "cannot be made", err)
		}
	}
	f.lock = flock.New(f.path(".lock"))
	if locked, err := f.lock.TryLock(); err != nil {
		return nil, files.Describe(dir, "cannot be locked", err)
	} else if !locked {
		return nil, fmt.Errorf("%s: is in use by another zkuc process; wait for it to end", dir)
	}
	if err := errors.Join(removeUnfinished(dir), f.loadKeys()); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// needEmpty keeps zkuc from mixing its files, some of which it erases, with anyone else's.
func needEmpty(dir string) error {
	if !files.IsEmpty(dir) {
		return fmt.Errorf("%s: is not empty; choose a new folder", dir)
	}
	return nil
}

// removeUnfinished deletes what a crash left half written, which may hold secrets.
func removeUnfinished(dir string) (err error) {
	listing, _ := os.ReadDir(dir)
	for _, file := range listing {
		if strings.HasPrefix(file.Name(), files.TempPrefix) {
			err = errors.Join(err, files.Remove(filepath.Join(dir, file.Name())))
		}
	}
	return err
}

func (f *folder) loadKeys() (err error) {
	if files.Exists(f.keyFile()) {
		return load(f.keyFile(), f.describeKeys)
	}
	f.seed = scheme.NewSeed()
	if f.identity, err = age.GenerateX25519Identity(); err != nil {
		return err
	}
	return save(f.keyFile(), f.describeKeys)
}

// Close unlocks the folder.
func (f *folder) Close() error { return f.lock.Close() }

func save(path string, describe func(*codec.Codec)) error {
	data := codec.Seal(codec.Encode(describe))
	if int64(len(data)) > MaxMessageBytes {
		return fmt.Errorf("%s: %w of 2 GiB, and could not be read again, so nothing was changed; use fewer rows", path, files.ErrTooLarge)
	}
	return files.Write(path, data, files.Secret)
}

func load(path string, describe func(*codec.Codec)) error {
	data, err := files.Parse(path, MaxMessageBytes, codec.Unseal)
	if err != nil {
		return err
	}
	if err := codec.Decode(data, describe); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// receive decrypts and decodes a message, and returns its plain bytes.
func (f *folder) receive(message []byte, describe func(*codec.Codec)) ([]byte, error) {
	if len(message) > MaxMessageBytes {
		return nil, fmt.Errorf("is larger than the limit of %d bytes", MaxMessageBytes)
	}
	plain, err := sealed.Open(message, f.identity)
	if err != nil {
		return nil, err
	}
	return plain, codec.Decode(plain, describe)
}

// relative lets a folder and its ledger move together.
func (f *folder) relative(location string) (string, error) {
	if strings.Contains(location, "://") {
		return location, nil
	}
	from, fromErr := filepath.Abs(f.dir)
	to, toErr := filepath.Abs(location)
	if err := errors.Join(fromErr, toErr); err != nil {
		return "", err
	}
	if path, err := filepath.Rel(from, to); err == nil {
		to = path
	}
	return filepath.ToSlash(to), nil
}

func (f *folder) resolve(stored string) string {
	if strings.Contains(stored, "://") || filepath.IsAbs(stored) {
		return stored
	}
	return f.path(filepath.FromSlash(stored))
}
