// Package simulate makes seeded genomes, motif panels and sequencing reads whose truth
// is known, for tests, benchmarks and the demo. A seed gives the same data everywhere.
package simulate

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/motifwatch/motifwatch/match/motif"
)

const letters = "ACGT"

// A Simulator is one random sequence of draws. It is not safe for concurrent use.
type Simulator struct {
	random *rand.Rand
	run    uint64
	reads  int
}

// New returns a simulator. Read names are unique within it, and differ from seed to seed.
func New(seed uint64) *Simulator {
	random := rand.New(rand.NewPCG(seed, 0))
	return &Simulator{random: random, run: random.Uint64()}
}

// Genome returns uniformly random bases.
func (s *Simulator) Genome(length int) []byte {
	genome := make([]byte, length)
	var bits uint64
	for i := range genome {
		if i%32 == 0 {
			bits = s.random.Uint64()
		}
		genome[i] = letters[bits%4]
		bits /= 4
	}
	return genome
}

// Panel returns random motifs, named by the prefix and a number: BC01, BC02 and so on.
func (s *Simulator) Panel(prefix string, count, length int) []motif.Motif {
	panel := make([]motif.Motif, count)
	for i := range panel {
		panel[i] = motif.Motif{Name: fmt.Sprintf("%s%02d", prefix, i+1), Sequence: string(s.Genome(length))}
	}
	return panel
}

// PanelFrom is like Panel, but cuts the first motif, and every second one after it, from the genome.
func (s *Simulator) PanelFrom(genome []byte, prefix string, count, length int) []motif.Motif {
	panel := s.Panel(prefix, count, length)
	for i := 0; i < count; i += 2 {
		start := s.random.IntN(len(genome) - length + 1)
		panel[i].Sequence = string(genome[start : start+length])
	}
	return panel
}

// ReverseComplement returns the other strand of plain upper-case bases.
func ReverseComplement(sequence string) string {
	other := make([]byte, len(sequence))
	for i := range sequence {
		other[len(other)-1-i] = complement[sequence[i]]
	}
	return string(other)
}

var complement = [256]byte{'A': 'T', 'C': 'G', 'G': 'C', 'T': 'A'}

// otherBase returns one of the three bases that differ from the given one.
func (s *Simulator) otherBase(base byte) byte {
	return letters[(strings.IndexByte(letters, base)+1+s.random.IntN(3))%4]
}
