package decode

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/ulikunitz/xz"
)

// packXZ returns a file that asks for a dictionary of 512 MiB, and uses 2 MiB at most.
func packXZ(t testing.TB, text []byte) []byte {
	var file bytes.Buffer
	w, err := xz.WriterConfig{DictCap: 2 << 20}.NewWriter(&file)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := w.Write(text); cmp.Or(err, w.Close()) != nil {
		t.Fatal("cannot compress")
	}
	head, codeAt := firstBlockHeader(bufio.NewReader(bytes.NewReader(file.Bytes())))
	return slices.Concat(withDictionary(head, codeAt, 34), file.Bytes()[len(head):])
}

func TestXZTakesMemoryForItsTextAndNotForItsDictionary(t *testing.T) {
	// The repeat lies further back than the first trial's dictionary reaches.
	far := make([]byte, 1100<<10)
	_, _ = rand.NewChaCha8([32]byte{}).Read(far)
	for most, text := range map[uint64][]byte{3 << 20: []byte(">a\nACGT\n"), 32 << 20: slices.Concat(far, far[:100<<10])} {
		file, got := packXZ(t, text), bytes.NewBuffer(make([]byte, 0, len(text)))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := copyXZ(got, bytes.NewReader(file), Options{MaxWindow: 512 << 20})
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; err != nil || !bytes.Equal(got.Bytes(), text) || taken > most {
			t.Errorf("got %d of %d bytes, with %d of memory, %v", got.Len(), len(text), taken, err)
		}
	}
}

func BenchmarkTinyXZ(b *testing.B) {
	file := packXZ(b, []byte(">a\nACGT\n"))
	for b.Loop() {
		if err := copyXZ(io.Discard, bytes.NewReader(file), Options{MaxWindow: 512 << 20}); err != nil {
			b.Fatal(err)
		}
	}
}
