package motif

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/motifwatch/motifwatch/internal/decode"
)

// decode returns a file's text as UTF-8 with \n line endings.
func (f *file) decode(r io.Reader) (string, error) {
	text, err := f.readAll(r)
	if err != nil {
		return "", err
	}
	if !utf8.ValidString(text) && strings.IndexByte(text, 0) < 0 {
		f.warn("not UTF-8, so read as Windows-1252; if names look wrong, save it as UTF-8")
		if text, err = charmap.Windows1252.NewDecoder().String(text); err != nil {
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
func (f *file) readAll(r io.Reader) (string, error) {
	plain, err := decode.NewReader(r)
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
		if _, err := io.Copy(&data, io.LimitReader(plain, size)); errors.Is(err, decode.ErrNoEndMarker) {
			f.warn("%v, so the file may be truncated", err)
			break
		} else if err != nil {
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

// lines yields each trimmed line with its number, blank ones included.
func lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			if !yield(number, trim(line)) {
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
