package motif

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// decode returns a file's text as UTF-8 with \n line endings.
func (f *file) decode(r io.Reader) (string, error) {
	text, err := readAll(r)
	if err != nil {
		return "", err
	}
	if source := f.encodingOf(text); source != nil {
		if text, err = source.NewDecoder().String(text); err != nil {
			return "", err
		}
	}
	if strings.IndexByte(text, 0) >= 0 {
		return "", errors.New("not a text file, so not a file of motifs")
	}
	text = strings.TrimPrefix(text, "\ufeff")
	text = strings.TrimSuffix(text, "\x1a") // how DOS ends a file
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	if len(text) > maxLineSize {
		for number, line := range lines(text) {
			if len(line) > maxLineSize {
				return "", errorAt(number, "the length of the line is %w of %d MiB", ErrLimit, maxLineSize>>20)
			}
		}
	}
	return text, nil
}

// readAll returns a file's bytes, decompressed, unless their start shows that it holds no motifs.
func readAll(r io.Reader) (string, error) {
	plain, err := decompress(bufio.NewReader(r))
	if err != nil {
		return "", err
	}
	defer plain.Close()
	var data strings.Builder
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil {
			data.Grow(int(min(max(info.Size(), 0), maxLineSize)))
		}
	}
	const head = 64 << 10
	for _, size := range []int64{head, maxFileSize + 1 - head} {
		if _, err := io.Copy(&data, io.LimitReader(plain, size)); err != nil {
			return "", err
		}
		if err := refuseForeign(data.String()); err != nil {
			return "", err
		}
	}
	if data.Len() > maxFileSize {
		return "", fmt.Errorf("the size of the file is %w of %d MiB", ErrLimit, maxFileSize>>20)
	}
	return data.String(), nil
}

func decompress(r *bufio.Reader) (io.ReadCloser, error) {
	magic, err := r.Peek(10)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch start := string(magic); {
	case strings.HasPrefix(start, "\x1f\x8b"):
		return gzip.NewReader(r)
	case strings.HasPrefix(start, "\x28\xb5\x2f\xfd"):
		decoder, err := zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxFileSize))
		if err != nil {
			return nil, err
		}
		return decoder.IOReadCloser(), nil
	case strings.HasPrefix(start, "BZh") && strings.HasSuffix(start, "1AY&SY"):
		return io.NopCloser(bzip2.NewReader(r)), nil
	}
	return io.NopCloser(r), nil
}

// encodingOf returns nil for UTF-8.
func (f *file) encodingOf(data string) encoding.Encoding {
	switch {
	case len(data) < 2:
	case data[0] == 0xff && data[1] == 0xfe, data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case data[0] == 0xfe && data[1] == 0xff, data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	if utf8.ValidString(data) {
		return nil
	}
	f.warn("not UTF-8, so read as Windows-1252; if names look wrong, save it as UTF-8")
	return charmap.Windows1252
}

// lines yields each trimmed line with its number, blank ones included.
func lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			if number++; !yield(number, trim(line)) {
				return
			}
		}
	}
}

func trim(text string) string {
	text = strings.TrimSpace(text)
	if text == "" || text[0] < utf8.RuneSelf && text[len(text)-1] < utf8.RuneSelf {
		return text
	}
	return strings.TrimFunc(text, isBlank)
}
