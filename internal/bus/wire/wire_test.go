package wire

import (
	"context"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

var update = flag.Bool("update", false, "write the golden files, for a new version of the format")

// golden lists the chunks in testdata, which every later build must still read.
func golden() map[string]*window.Chunk {
	return map[string]*window.Chunk{
		"reads": {
			Source: "run/a.fq.gz", Sample: "barcode05", FixedSample: true,
			Text: stream.Text{
				Alphabet:  stream.DNA,
				Letters:   []byte(strings.Repeat("ACGTTGCAAN", 30)),
				Qualities: []byte(strings.Repeat("I", 300)),
			},
			Headers: []byte("r7 ch=1r9"),
			Segments: []window.Segment{
				{End: 200, HeaderEnd: 7, Overlap: 23, Offset: 1 << 33, Record: 7, Last: true},
				{Begin: 200, End: 300, HeaderBegin: 7, HeaderEnd: 9, Record: 9},
			},
		},
		"protein": {
			Text: stream.Text{Alphabet: stream.Protein, Letters: []byte("MKV*")}, Segments: []window.Segment{{End: 4, Record: 1, Last: true}},
		},
		"matrix": {
			Source: "m.txt", Sample: "m", Headers: []byte("m.txt"),
			Text:     stream.Text{Alphabet: "01", Rows: []float64{0.1, 0.9, 1, 0}},
			Segments: []window.Segment{{End: 2, HeaderEnd: 5, Record: 1, Last: true}},
		},
	}
}

func labelled() *window.Chunk {
	c := golden()["reads"]
	c.FixedSample, c.Origin = false, window.Origin{Run: "monday", Sample: "liver", Barcoded: true}
	c.SetLabel(&c.Segments[1], window.Label{Sample: "lung", Run: "5f2c", Mate: 2})
	return c
}

func packed() *window.Chunk {
	c := labelled()
	c.Text.Letters, c.Text.Qualities, c.Segments[1].End = []byte(strings.Repeat("GATTACA", 43)), []byte(strings.Repeat("5I+!~#?", 43)), 301
	return c
}

func TestBasesArePackedOnlyIfTheyComeBackTheSame(t *testing.T) {
	for length := 5; length < 20; length++ {
		for at := range length {
			for letter := range 256 {
				letters := []byte(strings.Repeat("GATTACA", 3)[:length])
				letters[at] = byte(letter)
				block, ok := packBases(nil, letters)
				got := make([]byte, length)
				if ok != strings.Contains("ACGT", string(letters[at:at+1])) || ok && (!decodeBlock(got, block, nil) || !slices.Equal(got, letters)) {
					t.Fatalf("%q: packed is %t, and gives %q", letters, ok, got)
				}
			}
		}
	}
}

func same(a, b *window.Chunk) bool {
	return a.Origin == b.Origin && slices.Equal(a.Labels, b.Labels) &&
		a.Source == b.Source && a.Sample == b.Sample && a.FixedSample == b.FixedSample && a.Text.Alphabet == b.Text.Alphabet &&
		slices.Equal(a.Text.Letters, b.Text.Letters) && slices.Equal(a.Text.Qualities, b.Text.Qualities) &&
		slices.Equal(a.Text.Rows, b.Text.Rows) && slices.Equal(a.Headers, b.Headers) && slices.Equal(a.Segments, b.Segments)
}

func TestGoldenFiles(t *testing.T) {
	var got window.Chunk
	paired := labelled()
	paired.Origin = window.Origin{Run: "monday", FixedRun: true, MateSource: "run/b.fq.gz"}
	files := map[string]*window.Chunk{"testdata/labelled.v2.chunk": labelled(), "testdata/paired.v2.chunk": paired, "testdata/packed.v3.chunk": packed()}
	for name, want := range golden() {
		files["testdata/"+name+".v1.chunk"] = want
	}
	for path, want := range files {
		if _, err := os.Stat(path); *update && err != nil {
			if err := os.WriteFile(path, Append(nil, want), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		message, err := os.ReadFile(path)
		if err = errors.Join(err, Decode(message, &got)); err != nil || !same(&got, want) {
			t.Errorf("%s: got %+v, %v", path, got, err)
		}
	}
}

func chunksOf(t testing.TB, file string, o window.Options) (chunks []*window.Chunk) {
	r := stream.NewReader(strings.NewReader(file), strings.Repeat("dir/", 1000)+"in", stream.Options{})
	defer r.Close()
	for c := window.NewChunker(r, o); ; {
		chunk := new(window.Chunk)
		if err := c.Next(context.Background(), chunk); errors.Is(err, io.EOF) {
			return chunks
		} else if err != nil {
			t.Fatal(err)
		}
		chunks = append(chunks, chunk)
	}
}

var random = rand.New(rand.NewPCG(1, 1))

func noise(n int, first, last byte) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = first + byte(random.IntN(int(last-first)+1))
	}
	return b
}

func reads(count, headerSize, length int) string {
	var b strings.Builder
	for range count {
		letters := noise(length, 0, 3)
		for i, code := range letters {
			letters[i] = stream.DNA[code]
		}
		fmt.Fprintf(&b, "@%s\n%s\n+\n%s\n", noise(headerSize, '!', 0xff), letters, noise(length, '!', '~'))
	}
	return b.String()
}

func TestEveryFormSurvivesAndFitsAMessage(t *testing.T) {
	var matrix strings.Builder
	for range 70_000 {
		p := random.Float64()
		fmt.Fprintln(&matrix, p, 1-p)
	}
	var got window.Chunk
	for _, file := range []string{reads(2, 10, 600_000), reads(20, 100_000, 1), reads(20_000, 1, 0), "AB\n" + matrix.String(), ">a\n" + strings.Repeat("N", 1<<20)} {
		for _, c := range chunksOf(t, file, window.Options{Size: math.MaxInt, Overlap: 99, MaxBytes: ChunkBytes, Repeatable: true}) {
			message := Append([]byte("prefix"), c)[len("prefix"):]
			if err := Decode(message, &got); err != nil || !same(&got, c) || len(message) > 1<<20-32<<10 {
				t.Errorf("%.10q: %d bytes, %v", file, len(message), err)
			}
		}
	}
}

func TestDamageIsRefused(t *testing.T) {
	message := Append(nil, golden()["reads"])
	for at := range message {
		damaged := slices.Clone(message)
		damaged[at] ^= 4
		want := ErrCorrupt
		if at == len(magic) {
			want = ErrVersion
		}
		if flipped, cut := Decode(damaged, new(window.Chunk)), Decode(message[:at], new(window.Chunk)); !errors.Is(flipped, want) || !errors.Is(cut, ErrCorrupt) {
			t.Errorf("at %d: flipped gives %v, and cut gives %v", at, flipped, cut)
		}
	}
}

func TestABrokenPromiseIsRefusedDespiteItsChecksum(t *testing.T) {
	for name, spoil := range map[string]func(*window.Chunk){
		"reads: letter":          func(c *window.Chunk) { c.Text.Letters[9] = 'E' },
		"reads: quality":         func(c *window.Chunk) { c.Text.Qualities[9] = ' ' },
		"reads: few qualities":   func(c *window.Chunk) { c.Text.Qualities = c.Text.Qualities[1:] },
		"reads: not DNA":         func(c *window.Chunk) { c.Text.Alphabet = stream.Protein },
		"reads: line end":        func(c *window.Chunk) { c.Headers[1] = '\n' },
		"reads: past the text":   func(c *window.Chunk) { c.Segments[1].End++ },
		"reads: text left over":  func(c *window.Chunk) { c.Segments[1].End-- },
		"reads: past headers":    func(c *window.Chunk) { c.Segments[1].HeaderEnd++ },
		"reads: overlap":         func(c *window.Chunk) { c.Segments[0].Overlap = 201 },
		"reads: offset":          func(c *window.Chunk) { c.Segments[0].Offset = math.MaxInt64 },
		"reads: late resumption": func(c *window.Chunk) { c.Segments[1].Offset = 1 },
		"reads: unended":         func(c *window.Chunk) { c.Segments[0].Last = false },
		"reads: record order":    func(c *window.Chunk) { c.Segments[1].Record = 6 },
		"matrix: no alphabet":    func(c *window.Chunk) { c.Text.Alphabet = "" },
		"matrix: letter twice":   func(c *window.Chunk) { c.Text.Alphabet = "AA" },
		"matrix: sum":            func(c *window.Chunk) { c.Text.Rows[0] = 0.2 },
		"matrix: NaN":            func(c *window.Chunk) { c.Text.Rows[0] = math.NaN() },
		"matrix: half a row":     func(c *window.Chunk) { c.Text.Rows = append(c.Text.Rows, 1) },
		"protein: too large":     func(c *window.Chunk) { c.Text.Letters = make([]byte, maxDecoded+1) },
	} {
		kind, _, _ := strings.Cut(name, ":")
		c := golden()[kind]
		spoil(c)
		if !errors.Is(Decode(Append(nil, c), new(window.Chunk)), ErrCorrupt) {
			t.Errorf("%s was accepted", name)
		}
	}
}

// FuzzDecode mends the checksum, so that the fuzzer gets past it.
func FuzzDecode(f *testing.F) {
	for _, c := range append(slices.Collect(maps.Values(golden())), labelled(), packed()) {
		message := Append(nil, c)
		f.Add(message[:len(message)-checksumSize])
	}
	var got, again window.Chunk
	f.Fuzz(func(t *testing.T, body []byte) {
		if Decode(binary.LittleEndian.AppendUint32(slices.Clip(body), checksum(body)), &got) != nil {
			return
		}
		for _, s := range got.Segments {
			got.SampleOf(&s)
			if s.Overlap > s.End-s.Begin || s.End > got.Text.Len() || s.Offset < 0 || s.Record < 1 {
				t.Fatalf("accepted %+v", s)
			}
		}
		if err := Decode(Append(nil, &got), &again); err != nil || !same(&got, &again) {
			t.Fatalf("%+v came back as %+v, %v", got, again, err)
		}
	})
}

func BenchmarkWire(b *testing.B) {
	c := chunksOf(b, reads(1700, 30, 150), window.Options{Repeatable: true})[0]
	message := Append(nil, c)
	for name, step := range map[string]func(){
		"Append": func() { message = Append(message[:0], c) },
		"Decode": func() {
			if err := Decode(message, c); err != nil {
				b.Fatal(err)
			}
		},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				step()
			}
			b.ReportMetric(float64(b.N*c.Text.Len())/1e6/b.Elapsed().Seconds(), "Mbase/s")
		})
	}
}
