// Package fragments is the method of Barton, Liu and Pissis, "Fast Average-Case Pattern
// Matching on Weighted Sequences": WTM for sequences and WPM for matrices, as one algorithm.
//
// A position is black if no letter has a probability above 1-1/z. Elsewhere only the top letter
// can be part of a hit. A pattern's position is solid if it is a plain letter or a column that is
// not black. At most ℓ solid positions of a hit lie on black positions of the text, and k more may
// be mismatches. So of any ℓ+k+1 disjoint solid fragments, one occurs exactly in the text's top
// letters. An IUPAC code can match a black position at no cost, which is why fragments avoid them.
// On certain text ℓ is 0, and the one fragment of a matrix is its longest black-free factor.
//
// All fragments are searched at once, skipping as in Wu and Manber's algorithm. Each occurrence
// is extended both ways and then verified.
package fragments

import (
	"math"
	"math/bits"

	"github.com/motifwatch/motifwatch/match/internal/engine"
)

// New returns the filter for some of a query's patterns. Each must have a [Setting.Shape] with a length.
func New(query *engine.Query, members []int, setting Setting) engine.Filter {
	// Fragments of like length share a search, so that short ones do not hold up the long.
	type class struct {
		lengthBits int
		margin     float64
	}
	var filters engine.Filters
	searches := make(map[class]*search)
	for _, i := range members {
		c := setting.colour(query, i)
		key := class{bits.Len(uint(c.length)), c.margin}
		if searches[key] == nil {
			searches[key] = &search{view: newView(query.Model, c.margin), length: c.length}
			filters = append(filters, searches[key])
		}
		s := searches[key]
		s.patterns, s.length, s.longest = append(s.patterns, c), min(s.length, c.length), max(s.longest, len(c.letters))
	}
	for _, s := range searches {
		s.index(len(query.Alphabet))
	}
	return filters
}

// A search slides a window of one length over y′, and reads the block of letters at its end.
type search struct {
	view     view
	patterns []coloured
	// length is that of the window, and of the part of each fragment that is searched for.
	length, block, longest int
	// skips says how far the window may move after a block with some hash, and
	// ending lists the fragments that end in such a block.
	hashShift int
	skips     []int32
	ending    map[uint32][]fragment
	slots     int
}

// A fragment begins at an offset in one of the search's patterns. Its slot, added to the window's
// end, is the same for all fragments that find one candidate, and differs for nearby candidates.
type fragment struct{ pattern, offset, slot int32 }

// mix adds a letter to the hash of a block, which is read from right to left.
func mix(hash uint32, letter uint8) uint32 {
	return (hash + uint32(letter) + 1) * 0x9e3779b1
}

func (s *search) index(sigma int) {
	letters := 0
	for i := range s.patterns {
		letters += len(s.patterns[i].offsets) * s.length
	}
	// Blocks must be long enough that most of those in the text are in no fragment.
	const sparseness = 16
	s.block = min(s.length, int(math.Ceil(math.Log(float64(sparseness*letters))/math.Log(float64(max(sigma, 2))))))
	if s.length > 2 {
		s.block = min(s.block, s.length-s.length/4)
	}
	tableBits := min(bits.Len(uint(sparseness*letters)), 22)
	s.hashShift, s.skips, s.ending = 32-tableBits, make([]int32, 1<<tableBits), make(map[uint32][]fragment)
	for hash := range s.skips {
		s.skips[hash] = int32(s.length - s.block + 1)
	}
	for i := range s.patterns {
		for _, offset := range s.patterns[i].offsets {
			letters := s.patterns[i].letters[offset:][:s.length]
			var hash uint32
			for end := s.block; end <= s.length; end++ {
				hash = 0
				for j := end - 1; j >= end-s.block; j-- {
					hash = mix(hash, letters[j])
				}
				s.skips[hash>>s.hashShift] = min(s.skips[hash>>s.hashShift], int32(s.length-end))
			}
			s.ending[hash] = append(s.ending[hash], fragment{int32(i), int32(offset), int32(s.slots - offset)})
		}
		s.slots += s.longest
	}
}

// Search implements [engine.Filter].
func (s *search) Search(job *engine.Job) {
	y := s.view
	y.text = job.Text
	defer func() { job.PositionsRead += y.reads }()
	// Several fragments, equal ones above all, can find one candidate. It is extended once.
	extended := make([]candidate, 1<<min(bits.Len(uint(s.slots)), 16))
	const stepsPerRead = 2
	accounted := int64(0)
windows:
	for end := max(job.From+1-s.longest, 0) + s.length; end <= job.To; {
		if y.reads-accounted > 1024 {
			if !job.Spend(stepsPerRead * int(y.reads-accounted)) {
				return
			}
			accounted = y.reads
		}
		var hash uint32
		for i := end - 1; i >= end-s.block; i-- {
			letter := y.at(i)
			if letter == lambda { // no fragment lies on it
				end = i + 1 + s.length
				continue windows
			}
			hash = mix(hash, letter)
		}
		if skip := s.skips[hash>>s.hashShift]; skip > 0 {
			end += int(skip)
			continue
		}
		for _, f := range s.ending[hash] {
			begin := end - s.length - int(f.offset)
			c, done := &s.patterns[f.pattern], &extended[(int(f.slot)+end)&(len(extended)-1)]
			last := begin + len(c.letters)
			if *done == (candidate{f.pattern, int32(last)}) || begin < 0 || last <= job.From || last > job.To ||
				!s.occurs(&y, c, begin, int(f.offset)) {
				continue
			}
			*done = (candidate{f.pattern, int32(last)})
			if s.extends(&y, c, begin, int(f.offset), job.Mismatches) {
				job.Try(c.pattern, begin)
			}
		}
		end++
	}
}

// A candidate is a pattern and where it would end.
type candidate struct{ pattern, end int32 }

// occurs reports whether the fragment at an offset is really there, and not just its last block's hash.
func (s *search) occurs(y *view, c *coloured, begin, offset int) bool {
	for j := offset + s.length - 1; j >= offset; j-- {
		if y.at(begin+j) != c.letters[j] {
			return false
		}
	}
	return true
}

// extends reports whether a fragment grows to the left and the right into the whole pattern.
func (s *search) extends(y *view, c *coloured, begin, offset, mismatches int) bool {
	left := allowance{faults: c.faults, mismatches: mismatches}
	for j := offset - 1; j >= 0; j-- {
		if !left.admits(c, j, y.at(begin+j)) {
			return false
		}
	}
	for j := offset + s.length; j < len(c.letters); j++ {
		if !left.admits(c, j, y.at(begin+j)) {
			return false
		}
	}
	return true
}

// An allowance is what an extension may still meet.
type allowance struct{ faults, mismatches int }

// admits charges for a letter of y′ under position j, and reports whether the extension goes on.
func (a *allowance) admits(c *coloured, j int, letter uint8) bool {
	switch {
	case letter == lambda && c.letters[j] != lambda:
		a.faults--
	case letter != lambda && c.allowed[j]>>letter&1 == 0:
		a.faults--
		a.mismatches--
	}
	return a.faults >= 0 && a.mismatches >= 0
}
