package place

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheFilterKernelEqualsItsTwinAndNeverMisses(t *testing.T) {
	eachSeed(t, func(t *testing.T, random *rand.Rand) {
		k, letters := 15+2*random.IntN(2), []byte(randomBases(random, 17+random.IntN(300)))
		f, packed := newFilter(k, 1<<random.IntN(20)), pack(nil, letters)
		for i := range 300 {
			f.words[i] = random.Uint32()
		}
		at := random.IntN(len(letters) - k + 1)
		var kmer uint64
		for i, letter := range letters[at : at+k] {
			kmer |= code(letter) << (2 * i)
		}
		f.add(kmer)
		groups := (len(letters)-k)/group + 1
		got, want := make([]uint16, groups), make([]uint16, groups)
		f.pass(got, packed)
		f.passPortable(want, packed)
		if !slices.Equal(got, want) || got[at/group]>>(at%group)&1 == 0 {
			t.Errorf("got %016b, want %016b with position %d", got, want, at)
		}
	})
}

func BenchmarkFilter(b *testing.B) {
	letters := []byte(randomBases(rand.New(rand.NewPCG(1, 1)), 1<<16))
	f, packed, passed := newFilter(15, 300_000), pack(nil, letters), make([]uint16, len(letters)/group-1)
	for name, pass := range map[string]func([]uint16, []byte){"best": f.pass, "portable": f.passPortable} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(letters)))
			for b.Loop() {
				pass(passed, packed)
			}
		})
	}
}
