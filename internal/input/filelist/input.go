package filelist

import (
	"context"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// An input is an entry that has been opened.
type input struct {
	entry
	files    []io.Closer
	readers  []*stream.Reader // the entry's, and then its mates'
	chunks   connectors.Source
	hasReads bool
	err      error // from opening it, to be reported when its turn comes
}

func (s *Source) openInput(e entry, o stream.Options) *input {
	in := &input{entry: e}
	first := in.open(&e, s.options.Stdin)
	if e.mates == nil {
		if in.err == nil {
			in.readers = []*stream.Reader{stream.NewReader(first, e.name(), o)}
			var records window.Records = in.readers[0]
			if s.options.Pairing != Unpaired {
				records = newPairReader(in.readers[0], in.readers[0])
			}
			in.chunks = s.samples.Chunks(records, "")
		}
		return in
	}
	second := in.open(e.mates, s.options.Stdin)
	if in.err != nil {
		return in
	}
	if e.size < 0 && e.mates.size < 0 {
		a, b := twinPipes(first, second, leadLimit{most: 256 << 20, patience: 10 * time.Second})
		first, second, in.files = a, b, append(in.files, a, b)
	}
	in.readers = []*stream.Reader{stream.NewReader(first, e.name(), o), stream.NewReader(second, e.mates.name(), o)}
	in.chunks = s.samples.Chunks(newPairReader(in.readers[0], in.readers[1]), e.mates.name())
	return in
}

// open sets in.err if it fails.
func (in *input) open(e *entry, stdin io.Reader) io.Reader {
	switch {
	case e.path == stdinPath:
		return stdin
	case e.size == 0 && e.root != nil:
		// It may be where a pipe puts our output, which has not begun when the files are listed.
		return strings.NewReader("")
	case e.size < 0:
		pipe := &namedPipe{path: e.path}
		in.files = append(in.files, pipe)
		return pipe
	}
	file, err := os.Open(e.path)
	if err != nil {
		in.err = pathFault(e.path, err)
		return nil
	}
	in.files = append(in.files, file)
	return file
}

func (in *input) read(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	if in.err != nil {
		return nil, nil, in.err
	}
	return in.chunks.Read(ctx)
}

func (in *input) bytesRead() (n int64) {
	for _, r := range in.readers {
		n += r.BytesRead()
	}
	return n
}

func (in *input) close() {
	for _, r := range in.readers {
		r.Close()
	}
	for _, file := range in.files {
		_ = file.Close() // it was only read
	}
}

// A namedPipe is opened by its first Read, since opening waits for a writer and only a read's wait can be given up.
type namedPipe struct {
	path   string
	mu     sync.Mutex
	file   *os.File
	closed bool
}

func (p *namedPipe) Read(b []byte) (int, error) {
	if p.file == nil {
		file, err := os.Open(p.path)
		if err != nil {
			return 0, err
		}
		p.mu.Lock()
		p.file = file
		if p.closed {
			_ = file.Close() // the Read below reports it
		}
		p.mu.Unlock()
	}
	return p.file.Read(b)
}

func (p *namedPipe) Close() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.closed = true
	if p.file == nil {
		return nil
	}
	return p.file.Close()
}
