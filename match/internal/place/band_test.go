package place

import (
	"math/rand/v2"
	"testing"
)

func withUnknown(random *rand.Rand, bases string, unknown byte) []byte {
	letters := []byte(bases)
	for i := range letters {
		if random.IntN(20) == 0 {
			letters[i] = unknown
		}
	}
	return letters
}

// plainBand fills the table row by row, and tries every length of a true gap.
func plainBand(m *Model, read, qualities, text []byte, low, high int) map[[2]int]int32 {
	table := map[[2]int]int32{{0, 0}: even}
	for i := range len(read) + 1 {
		for j := max(i+low, 0); j <= min(i+high, len(text)); j++ {
			from := func(bases, letters int, score int32) {
				if before, inside := table[[2]int{i - bases, j - letters}]; inside {
					table[[2]int{i, j}] = max(table[[2]int{i, j}], before+score)
				}
			}
			from(0, 1, -m.Deletion(qualities, i))
			if i > 0 {
				from(1, 0, -m.Miscall[qualities[i-1]])
			}
			switch {
			case i == 0 || j == 0:
			case read[i-1] == text[j-1]:
				from(1, 1, m.match[qualities[i-1]])
			default:
				from(1, 1, m.substituted(read[i-1], qualities[i-1], text[j-1]))
			}
			for n := 1; n <= high-low; n++ {
				from(n, 0, -m.Variant-int32(n)*gapStep)
				from(0, n, -m.Variant-int32(n)*gapStep)
			}
		}
	}
	return table
}

func TestTheBandKernelAndItsTwinEqualAPlainTable(t *testing.T) {
	var b band // What one case leaves in it must not matter to the next.
	eachSeed(t, func(t *testing.T, random *rand.Rand) {
		m, bases := NewModel(int32(3+random.IntN(20))*Nat), randomBases(random, 1+random.IntN(40))
		cut := random.IntN(len(bases))
		read := withUnknown(random, mutated(random, bases[:cut]+randomBases(random, random.IntN(7))+bases[min(cut+random.IntN(7), len(bases)):], 6), 'n')
		qualities, text := randomQualities(random, len(read), 0), withUnknown(random, bases, 'N')
		shift, widest := len(text)-len(read), 5+12*random.IntN(2)
		low, high := min(shift, 0)-random.IntN(widest), max(shift, 0)+random.IntN(widest)
		want := plainBand(m, read, qualities, text, low, high)
		b.align(m, read, qualities, text, low, high)
		for _, kernel := range []string{"best", "portable"} {
			for cell, score := range want {
				if got := b.at(cell[0], cell[1]); got != score {
					t.Fatalf("%s on %s in %d to %d, %s kernel: cell %v has %d, want %d", read, text, low, high, kernel, cell, got-even, score-even)
				}
			}
			clear(b.scores)
			b.fillPortable()
		}
	})
}

func BenchmarkBand(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	text := []byte(randomBases(random, 32))
	var table band
	table.align(NewModel(7*Nat), text, randomQualities(random, len(text), 2), text, -5, 5)
	for name, fill := range map[string]func(){"best": table.fill, "portable": table.fillPortable} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				fill()
			}
		})
	}
}
