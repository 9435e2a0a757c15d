package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
)

// A workspace is the folder in which commands run. It makes each input when it is first named.
type workspace struct {
	folder    string
	binary    string
	recipes   map[string]recipe
	temporary string
}

// A recipe writes the content of an input.
type recipe func(io.Writer) error

func content(data []byte) recipe {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

func newWorkspace(ctx context.Context, s *settings, bases int) (*workspace, error) {
	temporary, err := os.MkdirTemp("", "motifwatch-bench-")
	if err != nil {
		return nil, err
	}
	w := &workspace{folder: temporary, temporary: temporary, recipes: map[string]recipe{}}
	if s.folder != "" {
		w.folder = filepath.Join(s.folder, fmt.Sprint(bases))
	}
	if err := errors.Join(os.MkdirAll(w.folder, 0o750), w.findBinary(ctx, s.binary)); err != nil {
		w.close()
		return nil, err
	}
	return w, nil
}

func (w *workspace) findBinary(ctx context.Context, given string) (err error) {
	if given != "" {
		if given, err = exec.LookPath(given); err == nil {
			w.binary, err = filepath.Abs(given)
		}
		return err
	}
	w.binary = filepath.Join(w.temporary, "motifwatch.exe") // only Windows minds the suffix
	return execute(exec.CommandContext(ctx, "go", "build", "-o", w.binary, "github.com/motifwatch/motifwatch/cmd/motifwatch"))
}

func (w *workspace) close() {
	_ = os.RemoveAll(w.temporary)
}

// prepare makes the inputs that are among a command's words.
func (w *workspace) prepare(words ...string) error {
	for _, name := range words {
		path := filepath.Join(w.folder, name)
		if _, err := os.Stat(path); err == nil || w.recipes[name] == nil {
			continue
		}
		if err := writeWhole(path, w.recipes[name]); err != nil {
			return fmt.Errorf("making %s: %w", name, err)
		}
	}
	return nil
}

// writeWhole leaves no part of a file under its name, where a later run would reuse it.
func writeWhole(path string, write recipe) error {
	file, err := os.Create(path + ".part")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	buffered := bufio.NewWriter(file)
	// Syncing keeps the disk's write-back out of the timings.
	if err := errors.Join(write(buffered), buffered.Flush(), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

// outputOf is the recipe that runs a command.
func (w *workspace) outputOf(ctx context.Context, words ...string) recipe {
	return func(out io.Writer) error {
		if err := w.prepare(words...); err != nil {
			return err
		}
		cmd := w.command(ctx, words)
		cmd.Stdout = out
		return execute(cmd)
	}
}

func (w *workspace) command(ctx context.Context, words []string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, words[0], words[1:]...)
	cmd.Dir = w.folder
	return cmd
}

// scan returns the words of our own command.
func (w *workspace) scan(arguments ...string) []string {
	return append([]string{w.binary, "scan", "--format", "tsv"}, arguments...)
}
