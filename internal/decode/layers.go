package decode

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// A Layer is a compression or an encoding that lies over the text.
type Layer struct {
	Name  string
	magic Magic
	copy  decodeFunc
}

// MaxLayers allows for a compressed file that was compressed again, and is UTF-16 within.
const MaxLayers = 3

// ErrLayers means that a file has more than [MaxLayers].
var ErrLayers = fmt.Errorf("the input is compressed more than %d times over", MaxLayers)

var layers = [...]Layer{
	{"gzip", "\x1f\x8b", copyGzip},
	{"zstd", "\x28\xb5\x2f\xfd", copyZstd},
	{"zstd", "?\x2a\x4d\x18", copyZstd}, // pzstd starts with a skippable frame.
	{"bzip2", "BZh", copyBzip2},
	{"xz", "\xfd7zXZ\x00", copyXZ},
	{"S2", "\xff\x06\x00\x00", copyS2},
	{"UTF-32", "\xff\xfe\x00\x00", fromEncoding(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM))},
	{"UTF-32", "\x00\x00\xfe\xff", fromEncoding(utf32.UTF32(utf32.BigEndian, utf32.UseBOM))},
	{"UTF-16", "\xff\xfe", fromUTF16(unicode.LittleEndian)},
	{"UTF-16", "\xfe\xff", fromUTF16(unicode.BigEndian)},
	{"UTF-16", "?\x00?\x00", fromUTF16(unicode.LittleEndian)},
	{"UTF-16", "\x00?\x00?", fromUTF16(unicode.BigEndian)},
}

// Outermost returns the layer that a file's first bytes show, or nil for plain text.
// It is not sure if they are only the start of a magic. Where the file has ended, it was then cut short.
func Outermost(head []byte, ended bool) (layer *Layer, sure bool) {
	for i := range layers {
		switch l := &layers[i]; {
		case !l.magic.Agrees(head):
		case len(head) >= len(l.magic):
			return l, true
		case !ended, len(head) > 0 && !strings.HasPrefix(l.Name, "UTF") && l.magic[0] != '?':
			return l, false
		}
	}
	return nil, true
}

// Copy decodes all of r to w. It returns a failure of r as it is, and any other as a [*Fault].
func (l *Layer) Copy(w io.Writer, r io.Reader, o Options) error {
	in := &watchedReader{r: r}
	switch err := l.copy(w, in, o); {
	case in.failure != nil:
		return in.failure
	case err == nil, errors.Is(err, ErrNoEndMarker):
		return err
	default:
		return &Fault{l.Name, o.MaxWindow, err}
	}
}

// A Fault is what is wrong with a layer. It wraps [io.ErrUnexpectedEOF] or [ErrWindow], or else the layer is damaged.
type Fault struct {
	layer     string
	maxWindow int
	err       error
}

func (f *Fault) Error() string {
	switch {
	case errors.Is(f.err, io.ErrUnexpectedEOF):
		return fmt.Sprintf("the %s stream ends too soon", f.layer)
	case errors.Is(f.err, ErrWindow):
		return fmt.Sprintf("the %s window is larger than %d MiB; decompress it into a pipe", f.layer, f.maxWindow>>20)
	}
	return fmt.Sprintf("the %s stream is damaged: %v", f.layer, f.err)
}

func (f *Fault) Unwrap() error { return f.err }

type watchedReader struct {
	r       io.Reader
	failure error
}

func (w *watchedReader) Read(b []byte) (int, error) {
	n, err := w.r.Read(b)
	if err != nil && !errors.Is(err, io.EOF) {
		w.failure = err
	}
	return n, err
}

func fromUTF16(order unicode.Endianness) decodeFunc {
	return fromEncoding(unicode.UTF16(order, unicode.UseBOM))
}

func fromEncoding(e encoding.Encoding) decodeFunc {
	return func(w io.Writer, r io.Reader, _ Options) error {
		_, err := io.Copy(w, e.NewDecoder().Reader(r))
		return err
	}
}

// A Magic is the bytes with which a kind of file starts. A '?' stands for any byte but NUL.
type Magic string

// Agrees reports whether b and the magic are alike for as far as both go.
func (m Magic) Agrees(b []byte) bool {
	for i := range min(len(m), len(b)) {
		if m[i] != b[i] && (m[i] != '?' || b[i] == 0) {
			return false
		}
	}
	return true
}

// Starts reports whether b starts with the magic.
func (m Magic) Starts(b []byte) bool {
	return len(b) >= len(m) && m.Agrees(b)
}
