package feed

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"testing"
)

func TestAPipeCarriesWritesOfAnySizeAndAlignment(t *testing.T) {
	want := make([]byte, 4<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(want)
	for _, batch := range []int{1, pageSize} {
		p := newPipe(2*pageSize, batch, t.Context().Done())
		go func() {
			sizes := rand.New(rand.NewPCG(1, 1))
			var err error
			for rest, n := want, 0; len(rest) > 0 && err == nil; rest = rest[n:] {
				n, err = p.Write(rest[:min(len(rest), sizes.IntN(1<<sizes.IntN(19)))])
			}
			p.close(err)
		}()
		var got []byte
		var err error
		for b, n := make([]byte, 50_001), 0; err == nil; got = append(got, b[:n]...) {
			n, err = p.read(t.Context(), b)
		}
		if !errors.Is(err, io.EOF) || !bytes.Equal(got, want) {
			t.Errorf("batch %d: got %d bytes, %v", batch, len(got), err)
		}
	}
}
