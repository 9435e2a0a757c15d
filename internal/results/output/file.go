package output

import (
	"cmp"
	"io"
	"os"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"
)

// A File is an output that is compressed if its name ends in .gz. It is made by its first Write, since
// opening a named pipe waits for a reader, who may be waiting for another file. It is safe for concurrent use.
type File struct {
	Path string

	mu   sync.Mutex
	file *os.File
	text io.WriteCloser
}

func (f *File) Write(b []byte) (_ int, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.file == nil {
		// Were it opened for reading too, a pipe would neither wait for its reader nor notice that it has gone.
		if f.file, err = os.OpenFile(f.Path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666); err != nil {
			return 0, err
		}
		f.text = f.file
		if strings.HasSuffix(f.Path, ".gz") {
			f.text = gzip.NewWriter(f.file)
		}
	}
	return f.text.Write(b)
}

// Close leaves a file even if nothing was written, so that none from an earlier search stays in its place.
func (f *File) Close() error {
	if _, err := f.Write(nil); err != nil {
		return err
	}
	if f.text == f.file {
		return f.file.Close()
	}
	return cmp.Or(f.text.Close(), f.file.Close())
}
