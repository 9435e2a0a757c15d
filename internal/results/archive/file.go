package archive

import (
	"crypto/rand"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

const (
	draftPrefix = ".motifwatch-draft-"
	// A draft of this age was left by a worker that was killed.
	staleDraft = time.Hour
	stemBytes  = 100
)

// stemOf names a run's files. A name that is not safe in every file system is changed, and kept apart from others by a digest.
func stemOf(run string) string {
	if run == "" {
		return "unnamed-run"
	}
	stem := strings.Map(func(c rune) rune {
		if 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || strings.ContainsRune("-_.", c) {
			return c
		}
		return '_'
	}, run)
	stem = strings.TrimLeft(stem[:min(len(stem), stemBytes)], ".-")
	if stem != run {
		stem += "_" + naming.Digest(run)[:8]
	}
	return stem
}

// Prepare makes a folder and tries it, so that one which cannot be written is refused before a run and not after it.
func Prepare(folder string) error {
	draft, err := newDraft(folder)
	if err != nil {
		return err
	}
	if err := errors.Join(draft.Close(), os.Remove(draft.Name())); err != nil {
		return err
	}
	files, err := os.ReadDir(folder)
	for _, file := range files {
		if !strings.HasPrefix(file.Name(), draftPrefix) {
			continue
		}
		if info, err := file.Info(); err == nil && time.Since(info.ModTime()) > staleDraft {
			_ = os.Remove(filepath.Join(folder, file.Name())) // It does no harm if it stays.
		}
	}
	return err
}

//nolint:gosec // The user's umask decides, as for redirected output.
func newDraft(folder string) (*os.File, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	return os.OpenFile(filepath.Join(folder, draftPrefix+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// writeWhole replaces a file at once, or leaves it as it was.
func writeWhole(path string, write func(io.Writer) error) error {
	draft, err := newDraft(filepath.Dir(path))
	if err != nil {
		return err
	}
	err = errors.Join(write(draft), draft.Sync(), draft.Close())
	if err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(draft.Name()))
	}
	return nil
}
