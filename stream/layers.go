package stream

import (
	"errors"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/motifwatch/motifwatch/stream/internal/decompress"
	"github.com/motifwatch/motifwatch/stream/internal/feed"
)

// A layer is a compression or an encoding that lies over the text.
type layer struct {
	name   string
	magic  magic
	decode decompress.Func
}

// maxLayers allows for a compressed file that was compressed again, and is UTF-16 within.
const maxLayers = 3

var layers = [...]layer{
	{"gzip", "\x1f\x8b", decompress.Gzip},
	{"zstd", "\x28\xb5\x2f\xfd", decompress.Zstd},
	{"zstd", "?\x2a\x4d\x18", decompress.Zstd}, // a skippable frame, with which pzstd starts
	{"bzip2", "BZh", decompress.Bzip2},
	{"xz", "\xfd7zXZ\x00", decompress.XZ},
	{"S2", "\xff\x06\x00\x00", decompress.S2},
	{"UTF-32", "\xff\xfe\x00\x00", fromEncoding(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM))},
	{"UTF-32", "\x00\x00\xfe\xff", fromEncoding(utf32.UTF32(utf32.BigEndian, utf32.UseBOM))},
	{"UTF-16", "\xff\xfe", fromUTF16(unicode.LittleEndian)},
	{"UTF-16", "\xfe\xff", fromUTF16(unicode.BigEndian)},
	{"UTF-16", "?\x00?\x00", fromUTF16(unicode.LittleEndian)},
	{"UTF-16", "\x00?\x00?", fromUTF16(unicode.BigEndian)},
}

func fromUTF16(order unicode.Endianness) decompress.Func {
	return fromEncoding(unicode.UTF16(order, unicode.UseBOM))
}

func fromEncoding(e encoding.Encoding) decompress.Func {
	return func(w io.Writer, r io.Reader, _ decompress.Options) error {
		_, err := io.Copy(w, e.NewDecoder().Reader(r))
		return err
	}
}

// A magic is the bytes with which a kind of file starts. A '?' stands for any byte but NUL.
type magic string

// agrees reports whether b and the magic are alike for as far as both go.
func (m magic) agrees(b []byte) bool {
	for i := range min(len(m), len(b)) {
		if m[i] != b[i] && (m[i] != '?' || b[i] == 0) {
			return false
		}
	}
	return true
}

func (m magic) starts(b []byte) bool {
	return len(b) >= len(m) && m.agrees(b)
}

// peel removes the outermost layer, if there is one.
func (r *Reader) peel() (peeled bool, err error) {
	b := r.buffer.Bytes()
	for _, l := range layers {
		switch {
		case !l.magic.agrees(b):
		case len(b) >= len(l.magic):
			if r.layers++; r.layers > maxLayers {
				return false, fault(ErrLimit, "the input is compressed more than %d times over", maxLayers)
			}
			r.buffer.Filter(l.filter(decompress.Options{Workers: r.options.workers(), MaxWindow: r.options.maxWindow()}))
			return true, nil
		case !r.ended():
			return false, errMore
		case len(b) > 0 && !strings.HasPrefix(l.name, "UTF") && l.magic[0] != '?':
			return false, fault(ErrTruncated, "the %s stream ends too soon", l.name)
		}
	}
	return false, nil
}

// filter runs the layer's decoder, and sorts its faults from those of what it reads.
func (l layer) filter(o decompress.Options) func(io.Writer, io.Reader) error {
	return func(w io.Writer, r io.Reader) error {
		in := &watchedReader{r: r}
		switch err := l.decode(w, in, o); {
		case in.failure != nil:
			return in.failure
		case err == nil, errors.Is(err, decompress.ErrNoEndMarker):
			return err
		case errors.Is(err, io.ErrUnexpectedEOF):
			return fault(ErrTruncated, "the %s stream ends too soon", l.name)
		case errors.Is(err, decompress.ErrWindow):
			return fault(ErrLimit, "the %s window is larger than %d MiB; decompress it into a pipe", l.name, o.MaxWindow>>20)
		default:
			return fault(ErrMalformed, "the %s stream is damaged: %v", l.name, err)
		}
	}
}

type watchedReader struct {
	r       io.Reader
	failure error
}

func (w *watchedReader) Read(b []byte) (int, error) {
	n, err := w.r.Read(b)
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, feed.ErrInterrupted) {
		w.failure = err
	}
	return n, err
}
