package call

import (
	"math"
	"slices"

	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/match/internal/place"
)

const (
	// endBases at each end of an alignment say nothing, since an adapter or a gap can match that far by chance.
	endBases = 4
	// unlistedOdds is how much less likely an allele is if nobody listed it.
	unlistedOdds = 50
	// sureScore is what a path needs, about 45 bases, unless it covers most of its read.
	sureScore = 60 * place.Nat
)

// Settings are the thresholds of a [Caller]. They are safe for concurrent use.
type Settings struct {
	rules place.Rules
	// margin is the lead that makes a call sure, and otherCost the cost of miscalls from which a difference is surely true.
	margin, otherCost int32
	// goodQuality is the least quality byte at which a base that agrees is sure.
	goodQuality byte
	// agreement is the confidence of such a base, and wrong the probability of a miscall, by its quality byte.
	agreement, wrong [256]float64
}

// NewSettings takes the least identity of a placement and the least confidence of a call.
func NewSettings(minIdentity, minConfidence float64) *Settings {
	confidence := min(max(minConfidence, 0.5), 1-1e-9)
	s := &Settings{margin: int32(math.Ceil(place.Nat * math.Log(confidence/(1-confidence)))), goodQuality: place.Certain}
	s.otherCost = s.margin + int32(place.Nat*math.Log(unlistedOdds))
	// One base in a thousand is a variant, but a listed one must be able to reach the margin.
	model := place.NewModel(max(7*place.Nat, s.margin+2*place.Nat))
	s.rules = place.Rules{Model: model, Sure: sureScore, MinIdentity: minIdentity, MinConfidence: confidence}
	for quality := place.Certain; quality > '!'+1; quality-- {
		if model.Miscall[quality] >= s.margin {
			s.goodQuality = byte(quality)
		}
	}
	for quality := range s.agreement {
		s.agreement[quality] = place.Confidence(int(model.Miscall[quality]))
		s.wrong[quality] = place.Wrong(byte(quality))
	}
	return s
}

// A Caller calls variants in reads. It is not safe for concurrent use.
type Caller struct {
	*Panel
	*Settings
	// Placed and Distant count the placements so far, and the paths that fell short of the least identity.
	Placed, Distant int64

	placer    *place.Placer
	realigner place.Realigner

	// path is the placement that is being called, and block the part of it between two breaks that was entered last.
	path    *place.Path
	blocks  [][]place.Run
	block   []place.Run
	entered int
	// parted says for each side of the block that the read goes on, after a long insertion or deletion.
	parted [2]bool
	// from and to bound the text that is not primer.
	from, to int

	canvas
	weigher
	// spelled has the path's sure alleles.
	spelled []candidate
	// records and stretches are the memory that reads are cut from. They are never written again.
	records   []int32
	stretches []calls.Stretch
}

// NewCaller returns a caller.
func NewCaller(p *Panel, s *Settings) *Caller {
	rules := s.rules
	rules.Listed = p.isListed
	return &Caller{Panel: p, Settings: s, placer: place.NewPlacer(p.Index, rules), realigner: place.Realigner{Model: rules.Model}}
}

// Place returns a read's placements, which last until the next call.
func (c *Caller) Place(letters, qualities []byte) []*place.Path {
	paths := c.placer.Place(letters, qualities)
	c.Placed += int64(len(paths))
	c.Distant += int64(len(c.placer.Distant))
	return paths
}

// Call returns what a placement says of the records, if it says anything. The read may be kept.
func (c *Caller) Call(path *place.Path) (read calls.Read, says bool) {
	if !c.isNearRecords(path.Runs[0].T, path.Last().EndT()) {
		return read, false
	}
	c.placer.Polish(path, c.isNearRecords)
	c.placer.AlignLeft(path)
	c.path, c.blocks, c.spelled = path, path.Blocks(c.blocks[:0]), c.spelled[:0]
	c.from, c.to = c.withoutPrimers(path.Runs[0].T, path.Last().EndT())
	c.paintPath()
	for i := range c.blocks {
		c.enter(i)
		c.callJunctions()
		c.propose()
		c.weigh()
	}
	read = calls.Read{Spelled: c.spelledRecords(), Stretches: c.paintedStretches()}
	return read, len(read.Spelled)+len(read.Stretches) > 0
}

func (c *Caller) isNearRecords(begin, end int) bool {
	const near = 24
	return len(c.watchedIn(begin-near, end+near)) > 0
}

func (c *Caller) enter(i int) {
	c.block, c.entered = c.blocks[i], i
	c.parted[leftSide] = i > 0 && isClean(c.breakBefore(i))
	c.parted[rightSide] = i+1 < len(c.blocks) && isClean(c.breakBefore(i+1))
}

func (c *Caller) breakBefore(i int) place.Gap {
	before := c.blocks[i-1]
	return place.Between(before[len(before)-1], c.blocks[i][0])
}

// isClean reports whether a break is plainly an insertion or a deletion, and not a stretch that could not be read.
func isClean(g place.Gap) bool { return min(g.InRead, g.InText) <= 8 }

// isInPrimer reports whether some of the text from begin up to end is lost to a primer.
func (c *Caller) isInPrimer(begin, end int) bool {
	return begin < c.from && c.from > c.path.Runs[0].T || end > c.to && c.to < c.path.Last().EndT()
}

// spelledRecords returns the records of the sure alleles, if the read has the rest of them too.
func (c *Caller) spelledRecords() []int32 {
	if len(c.spelled) == 0 {
		return nil
	}
	c.records = withRoom(c.records)
	for _, sure := range c.spelled {
		for _, record := range sure.records {
			if !slices.ContainsFunc(c.edits[record], c.lacks) {
				c.records = append(c.records, record)
			}
		}
	}
	slices.Sort(c.records)
	return slices.Clip(slices.Compact(c.records))
}

func (c *Caller) lacks(e edit) bool {
	if e.allele != nil && !slices.ContainsFunc(c.spelled, func(sure candidate) bool { return sure.allele == e.allele }) {
		return true
	}
	for t := e.begin; t < e.end; t++ {
		changed := e.allele != nil && e.allele.begin <= t && t < e.allele.end
		if !changed && c.colourAt(2*t+1) != agrees {
			return true
		}
	}
	return false
}

// withRoom returns an empty slice in the memory that is left after another, or in new memory.
func withRoom[T int32 | calls.Stretch](used []T) []T {
	const least, slab = 16, 2048
	if cap(used)-len(used) < least {
		return make([]T, 0, slab)
	}
	return used[len(used):]
}

// LeastQuality returns the Phred quality from which a single base is sure.
func (s *Settings) LeastQuality() int { return int(s.goodQuality - '!') }
