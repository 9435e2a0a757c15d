package filelist

import (
	"context"
	"io"
	"os"
	"sync"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

// NewChunker returns a chunker whose sample is o.Sample, fixed, if that is set, and else that of r's name.
// The same holds for its run.
func NewChunker(r *stream.Reader, o window.Options) *window.Chunker {
	if o.FixedSample = o.Sample != ""; !o.FixedSample {
		o.Sample = SampleOf(r.Name())
	}
	if o.Origin.FixedRun = o.Origin.Run != ""; !o.Origin.FixedRun {
		o.Origin.Run = runOf(r.Name())
	}
	o.Origin.Barcoded = barcodeFolder(r.Name()) != ""
	return window.NewChunker(r, o)
}

// An input is an entry that has been opened.
type input struct {
	entry
	file   io.Closer // nil for standard input
	reader *stream.Reader
	chunks connectors.Source
	err    error // from opening it, to be reported when its turn comes
}

func openInput(e entry, o *Options, streamOptions stream.Options) *input {
	in := &input{entry: e}
	r, name := o.Stdin, e.path
	switch {
	case e.path == stdinPath:
		name = StdinName
	case e.size < 0:
		pipe := &namedPipe{path: e.path}
		r, in.file = pipe, pipe
	default:
		file, err := os.Open(e.path)
		if err != nil {
			in.err = pathFault(e.path, err)
			return in
		}
		r, in.file = file, file
	}
	in.reader = stream.NewReader(r, name, streamOptions)
	in.chunks = connectors.NewSource(NewChunker(in.reader, o.Window))
	return in
}

func (in *input) read(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	if in.err != nil {
		return nil, nil, in.err
	}
	return in.chunks.Read(ctx)
}

func (in *input) close() {
	if in.reader != nil {
		in.reader.Close()
	}
	if in.file != nil {
		_ = in.file.Close() // it was only read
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
		if p.file = file; p.closed {
			_ = file.Close() // the Read below reports it
		}
		p.mu.Unlock()
	}
	return p.file.Read(b)
}

func (p *namedPipe) Close() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed = true; p.file == nil {
		return nil
	}
	return p.file.Close()
}
