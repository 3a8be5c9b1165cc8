package pdd

import (
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Load reads the file at path; see [Read].
func Load(path string) (*File, error) {
	var source *os.File
	err := whileBusy(func() (err error) {
		source, err = os.Open(path)
		return err
	})
	if err != nil {
		return nil, err
	}
	defer source.Close()
	f, err := Read(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, withoutPath(err))
	}
	return f, nil
}

// Save replaces the file at path in one step: whatever fails, and whenever the
// process dies, path holds either the old file or the new one, whole. It writes
// through a symbolic link, and keeps the permissions of the file it replaces.
// Save takes no lock; see [Acquire].
func Save(path string, f *File) error {
	if err := save(path, f); err != nil {
		return fmt.Errorf("cannot save %s: %w", path, withoutPath(err))
	}
	return nil
}

func save(path string, f *File) error {
	to, err := findTarget(path)
	if err != nil {
		return err
	}
	temporary, err := to.createTemporary()
	if err != nil {
		return err
	}
	if err = Write(temporary, f); err == nil {
		err = temporary.Sync()
	}
	if closeErr := temporary.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = whileBusy(func() error { return os.Rename(temporary.Name(), to.path) })
	}
	if err != nil {
		os.Remove(temporary.Name())
		return err
	}
	// The rename has happened, so a folder that cannot be synced, as on Windows
	// and some network file systems, is no failure.
	if folder, err := os.Open(filepath.Dir(to.path)); err == nil {
		folder.Sync()
		folder.Close()
	}
	return nil
}

// withoutPath drops the name of a temporary file, which means nothing to a user.
func withoutPath(err error) error {
	if pathErr, ok := err.(*fs.PathError); ok {
		return pathErr.Err
	}
	if linkErr, ok := err.(*os.LinkError); ok {
		return linkErr.Err
	}
	return err
}

// target is the place that a save replaces.
type target struct {
	path     string      // has no symbolic links
	existing fs.FileInfo // nil for a new file
}

// findTarget follows symbolic links, also to a file that does not exist yet.
func findTarget(path string) (target, error) {
	const maxLinks = 40
	for range maxLinks {
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if err != nil {
			return target{}, err
		}
		path = filepath.Join(folder, name)
		info, err := os.Lstat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return target{path: path}, nil
		case err != nil:
			return target{}, err
		case info.Mode().IsRegular():
			return target{path, info}, nil
		case info.IsDir():
			return target{}, errors.New("it is a folder")
		case info.Mode()&fs.ModeSymlink == 0:
			return target{}, errors.New("it is not a regular file")
		}
		if path, err = os.Readlink(path); err != nil {
			return target{}, err
		}
		if !filepath.IsAbs(path) {
			path = folder + string(filepath.Separator) + path // Join would resolve ".." by text
		}
	}
	return target{}, errors.New("too many symbolic links")
}

// sibling returns the path of a hidden file that belongs to the target.
func (t target) sibling(suffix string) string {
	folder, name := filepath.Split(t.path)
	if len(name) > 200 { // leave room for the suffix in a name of 255 bytes
		name = fmt.Sprintf("%x", sha256.Sum256([]byte(name)))
	}
	return folder + "." + name + suffix
}

const (
	temporarySuffix = ".tmp-"
	randomLength    = 12
)

func (t target) createTemporary() (*os.File, error) {
	mode := fs.FileMode(0o666)
	if t.existing != nil {
		mode = t.existing.Mode().Perm()
	}
	file, err := os.OpenFile(t.sibling(temporarySuffix+rand.Text()[:randomLength]), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err == nil && t.existing != nil {
		file.Chmod(mode) // undoes the umask, where the file system has permissions
	}
	return file, err
}
