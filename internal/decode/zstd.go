package decode

import (
	"errors"
	"io"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// A decoder that has been used keeps its window, which is megabytes even for a tiny message.
var zstdDecoders sync.Pool

type zstdDecoder struct {
	*zstd.Decoder
	maxWindow int
}

// copyZstd decodes Zstandard.
func copyZstd(w io.Writer, r io.Reader, o Options) error {
	d, ok := zstdDecoders.Get().(*zstdDecoder)
	if !ok || d.maxWindow != o.MaxWindow {
		// The library's own goroutines cost more than they save, and without them it needs no Close.
		decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(false),
			zstd.WithDecoderMaxWindow(uint64(o.MaxWindow)), zstd.WithDecoderMaxMemory(uint64(o.MaxWindow)))
		if err != nil {
			return err
		}
		d = &zstdDecoder{decoder, o.MaxWindow}
	}
	in, release := buffered(r)
	defer release()
	if err := d.Reset(in); err != nil {
		return err
	}
	_, err := d.WriteTo(w)
	if d.Reset(nil) == nil {
		zstdDecoders.Put(d)
	}
	if errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
		return ErrWindow
	}
	return err
}
