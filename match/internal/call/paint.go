package call

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/match/internal/place"
)

// A colour is what a read says of one step of the text.
type colour = byte

const (
	inDoubt colour = iota
	agrees
	differs
)

// A canvas has the colours of the steps around a path, from the step origin on.
type canvas struct {
	colours []colour
	origin  int
}

func (c *canvas) part(span calls.Span) []colour {
	begin, end := max(int(span.Begin)-c.origin, 0), min(int(span.End)-c.origin, len(c.colours))
	if begin >= end {
		return nil
	}
	return c.colours[begin:end]
}

func (c *canvas) paint(span calls.Span, with colour) {
	part := c.part(span)
	for ; len(part) >= 8; part = part[8:] {
		binary.LittleEndian.PutUint64(part, uint64(with)*everyByte)
	}
	for i := range part {
		part[i] = with
	}
}

const everyByte = 0x0101010101010101

// doubtAgreement leaves only the differences in a span.
func (c *canvas) doubtAgreement(span calls.Span) {
	part := c.part(span)
	for i := range part {
		if part[i] == agrees {
			part[i] = inDoubt
		}
	}
}

func (c *canvas) colourAt(step int) colour {
	if part := c.part(steps(step, step+1)); part != nil {
		return part[0]
	}
	return inDoubt
}

// paintPath colours the steps by the path alone.
func (c *Caller) paintPath() {
	// An allele that the path stops at may reach this far beyond it.
	const beyond = 80
	begin, end := c.path.Runs[0].T, c.path.Last().EndT()
	c.origin = 2 * (begin - beyond)
	c.colours = slices.Grow(c.colours[:0], 2*(end-begin+2*beyond))[:2*(end-begin+2*beyond)]
	clear(c.colours)
	for i, block := range c.blocks {
		c.enter(i)
		first, last := block[0].T, block[len(block)-1].EndT()
		c.paint(steps(2*first, 2*last+1), agrees)
		c.paintPoorBases()
		for j := 1; j < len(block); j++ {
			c.paintGap(place.Between(block[j-1], block[j]), block[j].Length)
		}
		if c.parted[leftSide] {
			c.paint(changedBy(c.breakBefore(i)), differs)
		} else {
			c.paint(steps(2*first, 2*(first+endBases)), inDoubt)
		}
		if !c.parted[rightSide] {
			c.paint(steps(2*(last-endBases)+1, 2*last+1), inDoubt)
		}
	}
	c.paint(steps(2*begin, 2*c.from+1), inDoubt)
	c.paint(steps(2*c.to, 2*end+1), inDoubt)
}

func (c *Caller) paintPoorBases() {
	for _, run := range c.block {
		qualities := c.path.Strand.Qualities[run.Q:run.EndQ()]
		for i := nextBelow(qualities, 0, c.goodQuality); i < len(qualities); i = nextBelow(qualities, i+1, c.goodQuality) {
			if c.decisive[run.T+i] {
				c.colours[2*(run.T+i)+1-c.origin] = inDoubt
			}
		}
	}
}

// nextBelow returns the first place from i on with a quality byte under some least one, or the length if there is none.
func nextBelow(qualities []byte, i int, least byte) int {
	for ; i+8 <= len(qualities); i += 8 {
		word := binary.LittleEndian.Uint64(qualities[i:])
		// Only a byte that is too small borrows its top bit.
		if borrows := (word - uint64(least)*everyByte) &^ word & (0x80 * everyByte); borrows != 0 {
			return i + bits.TrailingZeros64(borrows)/8
		}
	}
	for i < len(qualities) && qualities[i] >= least {
		i++
	}
	return i
}

func changedBy(g place.Gap) calls.Span {
	if g.InText == 0 {
		return steps(2*g.T, 2*g.T+1)
	}
	return bases(g.T, g.T+g.InText)
}

// paintGap colours a difference, which is followed by a run of some length.
func (c *Caller) paintGap(g place.Gap, following int) {
	s := c.path.Strand
	if g.InRead == g.InText {
		for i := range g.InRead {
			shown := inDoubt
			if s.Bases[g.Q+i] != 'n' {
				shown = c.colourOf(s.Qualities, place.Gap{Q: g.Q + i, InRead: 1, InText: 1})
			}
			c.paint(bases(g.T+i, g.T+i+1), shown)
		}
		return
	}
	slide, sure := 0, false
	if min(g.InRead, g.InText) == 0 {
		for slide < following && s.Bases[g.Q+slide] == c.text[g.T+slide] {
			slide++
		}
		sure = c.slipCost(g.Q, g.InRead-g.InText, slide) >= c.otherCost
	} else {
		sure = c.colourOf(s.Qualities, g) == differs
	}
	if sure {
		c.paint(changedBy(g), differs)
		return
	}
	// Any base of a repeat may be the one that was lost.
	span := changedBy(g)
	if slide > 0 && g.InRead == 0 {
		span.End = int32(2 * (g.T + g.InText + slide))
	}
	c.doubtAgreement(span)
}

// colourOf tells a true difference from one that miscalls explain.
func (c *Caller) colourOf(qualities []byte, g place.Gap) colour {
	begin, end := g.Q, g.Q+g.InRead
	if g.InRead == 0 {
		begin, end = begin-1, end+1
	}
	poorest := slices.Min(qualities[max(begin, 0):min(end, len(qualities))])
	if int(c.rules.Model.Miscall[poorest])*max(g.InRead, g.InText) >= int(c.otherCost) {
		return differs
	}
	return inDoubt
}

// paintedStretches returns the stretches of one colour that bear on a record. One that agrees goes on from one record to the next.
func (c *Caller) paintedStretches() []calls.Stretch {
	c.stretches = withRoom(c.stretches)
	watched, end := c.watchedIn(c.origin/2, (c.origin+len(c.colours))/2), c.origin+len(c.colours)
	for at := c.origin; len(watched) > 0; {
		at = max(at, int(watched[0].Begin))
		if at >= end {
			break
		}
		shown, last := c.colours[at-c.origin], watched[0]
		if shown == agrees {
			last = watched[len(watched)-1]
		}
		to := at + leadingEqual(c.part(steps(at, int(last.End))))
		for len(watched) > 0 && int(watched[0].End) <= to {
			last, watched = watched[0], watched[1:]
		}
		if len(watched) > 0 && int(watched[0].Begin) < to {
			last = watched[0]
		}
		if shown != inDoubt && at < to {
			c.stretches = append(c.stretches, calls.Stretch{Span: steps(at, min(to, int(last.End))), Differs: shown == differs})
		}
		at = to
	}
	return slices.Clip(c.stretches)
}

// leadingEqual counts the colours up to the first that differs from those before it.
func leadingEqual(colours []colour) int {
	if len(colours) == 0 {
		return 0
	}
	n, same := 0, uint64(colours[0])*everyByte
	for ; n+8 <= len(colours); n += 8 {
		if differ := binary.LittleEndian.Uint64(colours[n:]) ^ same; differ != 0 {
			return n + bits.TrailingZeros64(differ)/8
		}
	}
	for n < len(colours) && colours[n] == colours[0] {
		n++
	}
	return n
}
