package match

import (
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/motif"
)

// thresholds returns the z of each motif. With [Options.AutoZ], the motifs of a site share that of the shortest.
func thresholds(motifs []motif.Motif, sites []int, o *Options) []float64 {
	z := slices.Repeat([]float64{o.Z}, len(motifs))
	if !o.AutoZ {
		return z
	}
	byLength, bySite := make(map[float64]float64), make(map[int]float64)
	for i := range motifs {
		length := tellingLength(&motifs[i])
		if byLength[length] == 0 {
			byLength[length] = autoZ(length, len(motifs))
		}
		z[i] = byLength[length]
		if sites != nil && (bySite[sites[i]] == 0 || z[i] < bySite[sites[i]]) {
			bySite[sites[i]] = z[i]
		}
	}
	for i, site := range sites {
		if site != noSite {
			z[i] = bySite[site]
		}
	}
	return z
}

// autoZ forgives as much as noisy reads need, 2.2 for each base, unless the panel would then hit by chance.
// Fingerprints depend on it, so it must not change. Two digits make it the same on every processor.
func autoZ(length float64, motifs int) float64 {
	z := min(math.Pow(2.2, length), math.Pow(4, length)/(1e4*float64(motifs)), maxZ)
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(max(z, DefaultZ), 'e', 1, 64), 64)
	return rounded
}

// tellingLength counts an IUPAC code as the part of a base that it rules out: R as a half, and N as nothing.
func tellingLength(m *motif.Motif) float64 {
	if m.Sequence == "" || alphabet.NotDNA(m.Sequence) >= 0 {
		return float64(m.Len())
	}
	tenths := 0
	for _, letter := range []byte(m.Sequence) {
		tenths += [...]int{1: 10, 2: 5, 3: 2, 4: 0}[bits.OnesCount8(alphabet.MotifSet(letter))]
	}
	return float64(tenths) / 10
}
