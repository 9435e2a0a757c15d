package window_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func cut(in io.Reader, name string, o window.Options) (chunks []*window.Chunk, err error) {
	r := stream.NewReader(in, name, stream.Options{Alphabet: stream.DNA})
	defer r.Close()
	for c := window.NewChunker(r, o); ; {
		chunk := new(window.Chunk)
		if err := c.Next(context.Background(), chunk); errors.Is(err, io.EOF) {
			return chunks, nil
		} else if err != nil {
			return chunks, err
		}
		chunks = append(chunks, chunk)
	}
}

// positions shows each position of a stretch of text, whatever its form.
func positions(t *stream.Text, begin, end int) (shown []string) {
	for i := begin; i < end; i++ {
		switch {
		case len(t.Rows) > 0:
			shown = append(shown, string(t.Alphabet[slices.Index(t.Rows[4*i:], 1)]))
		case len(t.Qualities) > 0:
			shown = append(shown, string([]byte{t.Letters[i], t.Qualities[i]}))
		default:
			shown = append(shown, string(t.Letters[i]))
		}
	}
	return shown
}

// drawInput returns a file in one of the three forms, and the positions of its records.
func drawInput(t *rapid.T) (file string, records [][]string) {
	letters := rapid.StringOfN(rapid.RuneFrom([]rune("ACGT")), 0, 120, -1)
	format := rapid.SampledFrom([]stream.Format{stream.FASTA, stream.FASTQ, stream.Matrix}).Draw(t, "format")
	if format == stream.Matrix {
		text := "A" + letters.Draw(t, "letters")
		return strings.NewReplacer("A", "1 0 0 0\n", "C", "0 1 0 0\n", "G", "0 0 1 0\n", "T", "0 0 0 1\n").Replace(text), [][]string{strings.Split(text, "")}
	}
	for i, text := range rapid.SliceOfN(letters, 0, 8).Draw(t, "records") {
		record := strings.Split(text, "")
		if format == stream.FASTA {
			file += fmt.Sprintf(">r%d\n%s\n", i+1, text)
		} else {
			file += fmt.Sprintf("@r%d\n%s\n+\n%s\n", i+1, text, strings.ToLower(text))
			for j := range record {
				record[j] += strings.ToLower(record[j])
			}
		}
		records = append(records, record)
	}
	return file, records
}

func drawOptions(t *rapid.T) window.Options {
	o := window.Options{Size: rapid.IntRange(1, 300).Draw(t, "size"), Overlap: rapid.IntRange(0, 12).Draw(t, "overlap"), Repeatable: true}
	if rapid.Bool().Draw(t, "bounded") {
		o.MaxBytes = rapid.IntRange(600, 1000).Draw(t, "bytes")
	}
	return o
}

func TestChunksCoverEveryPositionOnceAndRepeatTheOverlap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		file, records := drawInput(t)
		o := drawOptions(t)
		chunks, err := cut(strings.NewReader(file), "r1", o)
		if err != nil {
			t.Fatal(err)
		}
		record, done := 0, 0
		for _, c := range chunks {
			checkBounds(t, c, o)
			for _, s := range c.Segments {
				overlap := min(o.Overlap, done)
				end := done + s.End - s.Begin - overlap
				if s.Overlap != overlap || s.Offset != int64(done-overlap) || s.Record != int64(record+1) || c.Name(&s) != fmt.Sprint("r", record+1) ||
					!slices.Equal(positions(&c.Text, s.Begin, s.End), records[record][done-overlap:end]) || s.Last != (end == len(records[record])) {
					t.Fatalf("after %d positions of record %d comes %+v", done, record+1, s)
				}
				done = end
				if s.Last {
					record, done = record+1, 0
				}
			}
		}
		if record != len(records) {
			t.Fatalf("%d of %d records ended", record, len(records))
		}
	})
}

func checkBounds(t *rapid.T, c *window.Chunk, o window.Options) {
	fresh, end := 0, 0
	for _, s := range c.Segments {
		if s.Begin != end {
			t.Fatalf("%+v does not follow position %d", s, end)
		}
		fresh, end = fresh+s.End-s.Begin-s.Overlap, s.End
	}
	size := len(c.Source) + len(c.Headers) + len(c.Text.Letters) + len(c.Text.Qualities) + 8*len(c.Text.Rows) + 64*len(c.Segments)
	if err := c.Text.Validate(); err != nil || len(c.Segments) == 0 || end != c.Text.Len() || fresh > o.Size || o.MaxBytes > 0 && size > o.MaxBytes {
		t.Fatalf("%d new positions and %d bytes in %+v: %v", fresh, size, c, err)
	}
}

// memory makes a reader count as one that never waits, so that its short reads reach the parser as they are.
type memory struct{ io.Reader }

func (memory) Len() int { return 1 }

func TestRepeatableChunksDoNotDependOnHowTheInputArrives(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		file, _ := drawInput(t)
		o := drawOptions(t)
		want, _ := cut(strings.NewReader(file), "in", o)
		got, err := cut(memory{iotest.OneByteReader(strings.NewReader(file))}, "./in", o)
		for _, c := range got {
			c.Source = "in"
		}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %d chunks and %v, unlike the %d of the whole file", len(got), err, len(want))
		}
	})
}

func TestTextBeforeAFaultComesFirst(t *testing.T) {
	chunks, err := cut(strings.NewReader(">a\nACGT\n>b\nGG?"), "in", window.Options{})
	if !errors.Is(err, stream.ErrMalformed) || len(chunks) != 1 || string(chunks[0].Text.Letters) != "ACGTGG" || !chunks[0].Segments[1].Last {
		t.Errorf("got %+v, %v", chunks, err)
	}
}

func TestEmptyRecordsAndLongHeadersFillAChunkToo(t *testing.T) {
	for _, file := range []string{strings.Repeat(">\n", 200_000), strings.Repeat(">"+strings.Repeat("x", 1<<20)+"\nA\n", 12)} {
		if chunks, err := cut(strings.NewReader(file), "in", window.Options{Repeatable: true}); err != nil || len(chunks) < 3 {
			t.Errorf("got %d chunks, %v", len(chunks), err)
		}
	}
}

func TestMaxBytes(t *testing.T) {
	chunks, err := cut(strings.NewReader(">a "+strings.Repeat("x", 5000)+"\tSM:Z:barcode02\nACGT\n"), "in", window.Options{MaxBytes: 1000})
	if err != nil || string(chunks[0].Headers) != "a barcode=barcode02" {
		t.Errorf("got %+v, %v", chunks, err)
	}
	_, err = cut(strings.NewReader(">a\n"+strings.Repeat("A", 5000)), "in", window.Options{MaxBytes: 1000, Overlap: 2000})
	if !errors.Is(err, stream.ErrLimit) {
		t.Errorf("an overlap larger than the chunk gave %v", err)
	}
}

func pipeChunker(t *testing.T, o window.Options) (*window.Chunker, *io.PipeWriter) {
	pipe, w := io.Pipe()
	r := stream.NewReader(pipe, "pipe", stream.Options{})
	t.Cleanup(func() {
		r.Close()
		pipe.Close()
	})
	return window.NewChunker(r, o), w
}

func TestAPartFilledChunkDoesNotWaitForSlowInput(t *testing.T) {
	for name, records := range map[string]int{"quiet": 1, "steady trickle": 100_000} {
		t.Run(name, func(t *testing.T) {
			c, w := pipeChunker(t, window.Options{})
			go func() {
				for range records {
					if _, err := io.WriteString(w, "@r\nA\n+\nI\n"); err != nil {
						return
					}
					time.Sleep(time.Millisecond)
				}
			}()
			ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
			defer cancel()
			var chunk window.Chunk
			if err := c.Next(ctx, &chunk); err != nil || chunk.Text.Len() == 0 {
				t.Errorf("got %+v, %v", chunk, err)
			}
		})
	}
}

func TestRepeatableWaitsAndAnInterruptionLosesNothing(t *testing.T) {
	c, w := pipeChunker(t, window.Options{Repeatable: true})
	go func() { _, _ = io.WriteString(w, "@a\nAC\n+\nII\n") }()
	brief, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if err := c.Next(brief, new(window.Chunk)); !errors.Is(err, context.DeadlineExceeded) {
		t.Fatalf("got %v", err)
	}
	go func() {
		_, _ = io.WriteString(w, "@b\nGT\n+\nII\n")
		w.Close()
	}()
	var chunk window.Chunk
	if err := c.Next(t.Context(), &chunk); err != nil || string(chunk.Text.Letters) != "ACGT" {
		t.Errorf("got %+v, %v", chunk, err)
	}
}

func TestBAMReadsWithAndWithoutQualitiesGetChunksOfTheirOwn(t *testing.T) {
	read := func(quality string) string {
		return "\x24\x00\x00\x00" + strings.Repeat("\x00", 8) + "\x02" + strings.Repeat("\x00", 7) + "\x01" + strings.Repeat("\x00", 15) + "r\x00\x10" + quality
	}
	chunks, err := cut(strings.NewReader("BAM\x01\x00\x00\x00\x00\x00\x00\x00\x00"+read("\x28")+read("\xff")+read("\xff")), "in", window.Options{Repeatable: true})
	if err != nil || len(chunks) != 2 || string(chunks[0].Text.Qualities) != "I" || string(chunks[1].Text.Letters) != "AA" || len(chunks[1].Text.Qualities) > 0 {
		t.Errorf("got %+v, %v", chunks, err)
	}
}
