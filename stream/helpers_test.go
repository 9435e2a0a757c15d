package stream

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// An outcome is all that a reader said. A record is shown as "header|letters|qualities" or "header|rows".
type outcome struct {
	records  []string
	alphabet Alphabet
	warnings []string
	skipped  []*Error
	err      error // nil at a clean end
}

func (o outcome) String() string {
	return fmt.Sprintf("%q of %s, warnings %q, skipped %v, error %v", o.records, o.alphabet, o.warnings, o.skipped, o.err)
}

func readAll(t testing.TB, in io.Reader, o Options) (got outcome) {
	t.Helper()
	o.Warn = func(message string) { got.warnings = append(got.warnings, message) }
	if o.SkipBad != nil {
		o.SkipBad = func(damage *Error) { got.skipped = append(got.skipped, damage) }
	}
	r := NewReader(in, "dir/in", o)
	defer r.Close()
	var text Text
	for {
		p, err := r.Next(context.Background())
		if err != nil {
			if _, located := errors.AsType[*Error](err); !errors.Is(err, io.EOF) && !located || text.Alphabet != "" {
				t.Fatalf("error %v has no place, or comes inside a record", err)
			}
			if !errors.Is(err, io.EOF) {
				got.err = err
			}
			return got
		}
		if err := p.Text.Validate(); err != nil || p.Text.Len() == 0 && !p.Last || !lineBytes.Holds(p.Header) {
			t.Fatalf("unsound piece %+v: %v", p, err)
		}
		text = Text{p.Text.Alphabet, append(text.Letters, p.Text.Letters...), append(text.Qualities, p.Text.Qualities...), append(text.Rows, p.Text.Rows...)}
		if p.Last {
			got.records, got.alphabet = append(got.records, show(p.Header, text)), text.Alphabet
			text = Text{}
		}
	}
}

func show(header []byte, text Text) string {
	if len(text.Rows) > 0 {
		return fmt.Sprintf("%s|%.3g", header, text.Rows)
	}
	return fmt.Sprintf("%s|%s|%s", header, text.Letters, text.Qualities)
}

// A trickle has a length, and so is read directly: no goroutine joins its bytes up again.
type trickle struct{ io.Reader }

func (trickle) Len() int { return 1 }

// read reads some input whole and byte by byte, which must come to the same.
func read(t testing.TB, in string, o Options) outcome {
	t.Helper()
	whole, slow := readAll(t, strings.NewReader(in), o), readAll(t, trickle{iotest.OneByteReader(strings.NewReader(in))}, o)
	if whole.String() != slow.String() {
		t.Fatalf("%q\nwhole:        %v\nbyte by byte: %v", in, whole, slow)
	}
	return whole
}

var skipping = Options{SkipBad: func(*Error) {}}

func (o outcome) expect(t *testing.T, records ...string) {
	t.Helper()
	if o.err != nil || !slices.Equal(o.records, records) {
		t.Errorf("got %v\nwant %q", o, records)
	}
}

func (o outcome) expectFault(t *testing.T, kind error, message string, records ...string) {
	t.Helper()
	if !errors.Is(o.err, kind) || !strings.Contains(o.err.Error(), message) || !slices.Equal(o.records, records) {
		t.Errorf("got %v\nwant %q, then %v with %q", o, records, kind, message)
	}
}

func (o outcome) expectWarning(t *testing.T, message string) {
	t.Helper()
	if o.err != nil || message == "" && len(o.warnings) > 0 || message != "" && (len(o.warnings) != 1 || !strings.Contains(o.warnings[0], message)) {
		t.Errorf("got warnings %q and error %v, want warning %q", o.warnings, o.err, message)
	}
}

// randomReads returns FASTQ, and its records as an outcome shows them.
func randomReads(count, length int) (fastq string, records []string) {
	random := rand.New(rand.NewPCG(1, 1))
	var b strings.Builder
	letters, qualities := make([]byte, length), make([]byte, length)
	for n := range count {
		for i := range letters {
			letters[i], qualities[i] = "ACGT"[random.IntN(4)], byte('#'+random.IntN(40))
		}
		fmt.Fprintf(&b, "@r%d\n%s\n+\n%s\n", n, letters, qualities)
		records = append(records, fmt.Sprintf("r%d|%s|%s", n, letters, qualities))
	}
	return b.String(), records
}

func pack(plain string, newWriter func(io.Writer) io.WriteCloser) string {
	var packed bytes.Buffer
	w := newWriter(&packed)
	if _, err := io.WriteString(w, plain); errors.Join(err, w.Close()) != nil {
		panic("compression into memory failed")
	}
	return packed.String()
}

func gzipped(plain string) string {
	return pack(plain, func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) })
}

func bgzfBlock(plain string) string {
	block := []byte(pack(plain, func(w io.Writer) io.WriteCloser {
		member := gzip.NewWriter(w)
		member.Extra = []byte("BC\x02\x00\x00\x00")
		return member
	}))
	binary.LittleEndian.PutUint16(block[16:], uint16(len(block)-1))
	return string(block)
}

func bgzipped(plain string) string {
	var b strings.Builder
	for block := range slices.Chunk([]byte(plain), 20_000) {
		b.WriteString(bgzfBlock(string(block)))
	}
	return b.String() + bgzfBlock("")
}

// endless repeats a pattern for ever.
type endless struct {
	block string
	at    int
}

func repeating(pattern string) io.Reader {
	return &endless{block: strings.Repeat(pattern, 1+64<<10/len(pattern))}
}

func (e *endless) Read(b []byte) (int, error) {
	n := copy(b, e.block[e.at:])
	e.at = (e.at + n) % len(e.block)
	return n, nil
}
