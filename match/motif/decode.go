package motif

import (
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/motifwatch/motifwatch/internal/decode/textfile"
)

// decode returns a file's text as UTF-8 with \n line endings.
func (f *file) decode(r io.Reader) (string, error) {
	text, err := f.readAll(r)
	if err != nil {
		return "", err
	}
	text, err = textfile.Decode(text, f.warnText)
	if err != nil {
		return "", fmt.Errorf("%w, so not a file of motifs", err)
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

// readAll returns a file's bytes, unless their start shows that it holds no motifs.
func (f *file) readAll(plain io.Reader) (string, error) {
	var data strings.Builder
	data.Grow(f.size)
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

func trim(text string) string { return textfile.Trim(text) }
