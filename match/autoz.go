package match

import (
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/motif"
)

// thresholds returns the z of each motif, leaving aside any flanks.
func thresholds(motifs []motif.Motif, sites []int, o *Options) []float64 {
	if !o.AutoZ {
		return slices.Repeat([]float64{o.Z}, len(motifs))
	}
	return autoThresholds(motifs, sites, func(length float64) float64 { return autoZ(length, len(motifs)) })
}

// autoThresholds gives each motif the z for its length, but the motifs of a site that of the shortest.
func autoThresholds(motifs []motif.Motif, sites []int, zFor func(length float64) float64) []float64 {
	z := make([]float64, len(motifs))
	byLength, bySite := make(map[float64]float64), make(map[int]float64)
	for i := range motifs {
		length := tellingLength(&motifs[i])
		if byLength[length] == 0 {
			byLength[length] = zFor(length)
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
// Fingerprints depend on it, so it must not change.
func autoZ(length float64, motifs int) float64 {
	return roundZ(min(math.Pow(2.2, length), math.Pow(4, length)/(1e4*float64(motifs))))
}

// anchoredZ is the most that a motif is forgiven between flanks, however long they are. They leave it one place
// in a read to hit by chance, but an unlisted sequence in that place must still fail. Fingerprints depend on it.
func anchoredZ(length float64, motifs int) float64 {
	return roundZ(math.Pow(4, length) / (100 * float64(motifs)))
}

// roundZ keeps two digits, which makes a z the same on every processor.
func roundZ(z float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(min(max(z, DefaultZ), maxZ), 'e', 1, 64), 64)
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
