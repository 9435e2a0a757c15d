package stream

import (
	"errors"
	"io"

	"github.com/motifwatch/motifwatch/internal/decode"
)

// peel removes the outermost compression or encoding, if there is one.
func (r *Reader) peel() (peeled bool, err error) {
	layer, sure := decode.Outermost(r.buffer.Bytes(), r.ended())
	switch {
	case layer == nil:
		return false, nil
	case !sure && !r.ended():
		return false, errMore
	case !sure:
		return false, fault(ErrTruncated, "the %s stream ends too soon", layer.Name)
	}
	r.layers++
	if r.layers > decode.MaxLayers {
		return false, fault(ErrLimit, "%v", decode.ErrLayers)
	}
	options := decode.Options{Workers: r.options.workers(), MaxWindow: r.options.maxWindow()}
	r.buffer.Filter(func(w io.Writer, in io.Reader) error { return withKind(layer.Copy(w, in, options)) })
	return true, nil
}

// withKind sorts a decoder's fault into this package's kinds.
func withKind(err error) error {
	own, ok := errors.AsType[*decode.Fault](err)
	switch {
	case !ok:
		return err
	case errors.Is(own, io.ErrUnexpectedEOF):
		return fault(ErrTruncated, "%v", own)
	case errors.Is(own, decode.ErrWindow):
		return fault(ErrLimit, "%v", own)
	}
	return fault(ErrMalformed, "%v", own)
}
