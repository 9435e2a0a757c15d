package simulate

import "math"

// ranks is the resolution at which a profile's distribution of qualities is kept.
const ranks = 1024

// A Profile describes the reads of one kind of sequencer.
//
// Qualities come from a walk over their ranks that is reflected at both ends and sometimes
// jumps. Such a walk visits all ranks equally, so it makes poor calls cluster without
// changing how common each quality is.
type Profile struct {
	// Name is illumina, hifi, nanopore or r10.
	Name string

	length       int     // the median length of a read
	lengthSpread float64 // the standard deviation of its logarithm
	step         int     // the most ranks by which the walk moves
	jump         int     // the walk jumps at this many bases in 256
	indelShare   float64 // the share of errors that are insertions or deletions
	minKNOW      bool    // whether headers have MinKNOW's fields
	quality      [ranks]byte
}

// The profiles. They must not be modified.
var (
	// Illumina has 150 bases a read and binned qualities, 4% of them Q12 or less.
	Illumina = &Profile{
		Name: "illumina", length: 150, step: 40, jump: 64, indelShare: 0.01,
		quality: binned([]share{{8, 0.005}, {12, 0.04}, {22, 0.06}, {27, 0.1}, {32, 0.17}, {37, 0.3}, {41, 1}}),
	}
	// HiFi has about 12,000 bases a read and qualities up to Q93, with rare errors that are mostly gaps.
	HiFi = &Profile{
		Name: "hifi", length: 12000, lengthSpread: 0.25, step: 60, jump: 64, indelShare: 0.85,
		quality: graded([]share{{2, 0}, {10, 0.004}, {20, 0.015}, {30, 0.05}, {60, 0.25}, {92, 0.45}, {93, 1}}),
	}
	// Nanopore has about 1,000 bases a read and noisy calls, 30% of them below Q10.
	Nanopore = &Profile{
		Name: "nanopore", length: 800, lengthSpread: 0.7, step: 160, jump: 40, indelShare: 0.6, minKNOW: true,
		quality: graded([]share{{1, 0}, {3, 0.08}, {6, 0.2}, {9, 0.3}, {20, 0.62}, {30, 0.9}, {40, 1}}),
	}
	// R10 is amplicons on a current nanopore flow cell: about 600 bases a read, with a median of Q21 and 18% below Q10.
	R10 = &Profile{
		Name: "r10", length: 600, lengthSpread: 0.4, step: 120, jump: 24, indelShare: 0.6, minKNOW: true,
		quality: graded([]share{{1, 0}, {3, 0.028}, {6, 0.11}, {10, 0.2}, {15, 0.3}, {20, 0.49}, {30, 0.73}, {40, 0.94}, {50, 1}}),
	}
)

// A share says what part of all calls have this quality or less.
type share struct {
	quality int
	atMost  float64
}

// binned gives each rank one of the listed qualities.
func binned(shares []share) (quality [ranks]byte) {
	for rank := range quality {
		for (float64(rank)+0.5)/ranks > shares[0].atMost {
			shares = shares[1:]
		}
		quality[rank] = byte(shares[0].quality)
	}
	return quality
}

// graded spreads the ranks evenly over the qualities between the listed ones.
func graded(shares []share) [ranks]byte {
	var all []share
	for i, high := range shares[1:] {
		low := shares[i]
		for q := low.quality + 1; q <= high.quality; q++ {
			below := float64(high.quality-q) / float64(high.quality-low.quality)
			all = append(all, share{q, high.atMost - below*(high.atMost-low.atMost)})
		}
	}
	return binned(all)
}

// nextRank takes one step of the walk, using the low 24 random bits.
func (p *Profile) nextRank(rank int, bits uint64) int {
	draw := int(bits >> 8 & 0xffff)
	if int(bits&0xff) < p.jump {
		return draw % ranks
	}
	rank += draw*(2*p.step+1)>>16 - p.step
	if rank < 0 {
		return -1 - rank
	}
	return min(rank, 2*ranks-1-rank)
}

// errorBelow[q] is the chance that a call of quality q is wrong, scaled to 32 bits.
var errorBelow = func() (table [256]uint32) {
	for q := range table {
		table[q] = uint32(min(0.75, math.Pow(10, float64(-q)/10)) * math.MaxUint32)
	}
	return table
}()
