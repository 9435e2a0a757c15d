package main

import (
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/mattn/go-colorable"
	"golang.org/x/term"
)

func isTerminal(file *os.File) bool {
	return term.IsTerminal(int(file.Fd()))
}

// takesEscapes reports whether a file is a terminal that obeys escape sequences.
func takesEscapes(file *os.File) bool {
	if !isTerminal(file) || os.Getenv("TERM") == "dumb" {
		return false
	}
	var enabled bool // A Windows console must be asked.
	colorable.EnableColorsStdout(&enabled)
	return enabled
}

func wantsColor(file *os.File) bool {
	return os.Getenv("NO_COLOR") == "" && takesEscapes(file)
}

const eraseToEnd = "\x1b[K"

// A screen keeps the progress line from mixing with hits and logs.
type screen struct {
	mu sync.Mutex
	// showing is the terminal that has a progress line, if any has.
	showing *os.File
}

// share returns a writer to file that is safe for concurrent use, and first removes the progress line.
func (s *screen) share(file *os.File) io.Writer {
	if !isTerminal(file) {
		return file
	}
	return writerFunc(func(text []byte) (int, error) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.clear()
		return file.Write(text)
	})
}

// show puts a line in place of the progress line.
func (s *screen) show(terminal *os.File, line string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if line == "" {
		s.clear()
		return
	}
	fmt.Fprint(terminal, "\r", line, eraseToEnd)
	s.showing = terminal
}

// clear needs the lock.
func (s *screen) clear() {
	if s.showing != nil {
		fmt.Fprint(s.showing, "\r", eraseToEnd)
		s.showing = nil
	}
}

type writerFunc func(text []byte) (int, error)

func (f writerFunc) Write(text []byte) (int, error) { return f(text) }
