package alphabet

import (
	"strings"
	"testing"
)

func TestNotPlainKnowsEveryLetterOfDNA(t *testing.T) {
	for _, letter := range []byte("ACGTURYSWKMBDHVNXacgturyswkmbdhvnx-.*") {
		for place := range 8 {
			word := 0x4141414141414141&^(0xff<<(8*place)) | uint64(letter)<<(8*place)
			var want uint64
			if !strings.ContainsRune("ACGTUacgtu", rune(letter)) {
				want = 1 << (8 * place)
			}
			if got := NotPlain(word); got != want {
				t.Errorf("%c at %d: got %x, want %x", letter, place, got, want)
			}
		}
	}
}
