package inflate

import (
	"bufio"
	"bytes"
	"compress/flate"
	"errors"
	"io"
	"math/rand/v2"
	"testing"
	"testing/iotest"

	klauspost "github.com/klauspost/compress/flate"
)

func deflate(t testing.TB, plain []byte, level int) []byte {
	t.Helper()
	var packed bytes.Buffer
	w, err := flate.NewWriter(&packed, level)
	if err == nil {
		_, err = w.Write(plain)
	}
	if err = errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

// varied has matches of every length and distance, and letters so rare that their codes need subtables.
func varied(size int) []byte {
	random := rand.New(rand.NewPCG(1, 2))
	b := []byte{0}
	for len(b) < size {
		for range random.IntN(20) {
			b = append(b, byte(random.ExpFloat64()*6))
		}
		distance := 1 + random.IntN(min(len(b), 1<<random.IntN(16)))
		for range random.IntN(1 << random.IntN(10)) {
			b = append(b, b[len(b)-distance])
		}
	}
	return b
}

func TestDecodeUndoesEveryLevelAndStopsAtTheEnd(t *testing.T) {
	d := new(Decoder)
	const after = "what follows the stream"
	for _, plain := range [][]byte{nil, []byte("abcabcabc"), make([]byte, 400_000), varied(400_000)} {
		for _, level := range []int{flate.HuffmanOnly, flate.NoCompression, 1, 6} {
			packed := append(deflate(t, plain, level), after...)
			for _, r := range []io.Reader{bytes.NewReader(packed), iotest.OneByteReader(bytes.NewReader(packed))} {
				var got bytes.Buffer
				in := bufio.NewReader(r)
				err := d.Decode(&got, in)
				if rest, _ := io.ReadAll(in); err != nil || !bytes.Equal(got.Bytes(), plain) || string(rest) != after {
					t.Errorf("%d bytes at level %d: got %d, then %q, and %v", len(plain), level, got.Len(), rest, err)
				}
			}
		}
	}
}

func TestACutStreamGivesWhatItHeld(t *testing.T) {
	d, plain := new(Decoder), varied(5000)
	packed, most := deflate(t, plain, 6), 0
	for cut := range packed {
		var got bytes.Buffer
		err := d.Decode(&got, bufio.NewReader(bytes.NewReader(packed[:cut])))
		if !errors.Is(err, io.ErrUnexpectedEOF) || !bytes.HasPrefix(plain, got.Bytes()) || got.Len() < most {
			t.Fatalf("cut at %d: %d bytes, %v", cut, got.Len(), err)
		}
		most = got.Len()
	}
	if most != len(plain) {
		t.Errorf("all but the last byte gave %d of %d bytes", most, len(plain))
	}
}

func FuzzDecodeAgreesWithTheStandardLibrary(f *testing.F) {
	for _, level := range []int{flate.HuffmanOnly, flate.NoCompression, 6} {
		f.Add(deflate(f, varied(40), level))
		f.Add(deflate(f, varied(3000), level))
	}
	d := new(Decoder)
	f.Fuzz(func(t *testing.T, packed []byte) {
		want, wantErr := io.ReadAll(flate.NewReader(bytes.NewReader(packed)))
		var got bytes.Buffer
		err := d.Decode(&got, bufio.NewReader(bytes.NewReader(packed)))
		if (err == nil) != (wantErr == nil) || !bytes.HasPrefix(got.Bytes(), want) || err == nil && got.Len() != len(want) {
			t.Fatalf("got %d bytes and %v, want %d and %v", got.Len(), err, len(want), wantErr)
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	reads := simulatedReads()
	packed, d := deflate(b, reads, 4), new(Decoder)
	run := func(name string, decode func(*bufio.Reader) error) {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(reads)))
			for b.Loop() {
				if err := decode(bufio.NewReaderSize(bytes.NewReader(packed), 128<<10)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	run("inflate", func(r *bufio.Reader) error { return d.Decode(io.Discard, r) })
	run("klauspost", func(r *bufio.Reader) error { _, err := io.Copy(io.Discard, klauspost.NewReader(r)); return err })
	run("standard", func(r *bufio.Reader) error { _, err := io.Copy(io.Discard, flate.NewReader(r)); return err })
}

func simulatedReads() (reads []byte) {
	random := rand.New(rand.NewPCG(1, 3))
	for range 10_000 {
		for _, letters := range []string{"ACGT", "JJJJJJJJFFA<"} {
			for range 150 {
				reads = append(reads, letters[random.IntN(len(letters))])
			}
			reads = append(reads, '\n')
		}
	}
	return reads
}
