package calls

import (
	"slices"
	"sort"
)

// A Range is one verdict at the records with the places from From up to To. A read of a catalogue has hundreds of records in a few.
type Range struct {
	From, To int32
	Verdict  Verdict
}

// ranges are in order, and do not overlap.
type ranges []Range

// with appends a range that lies after the others.
func (r ranges) with(from, to int32, verdict Verdict) ranges {
	last := len(r) - 1
	switch {
	case from >= to:
		return r
	case last >= 0 && r[last].To == from && r[last].Verdict == verdict:
		r[last].To = to
		return r
	}
	return append(r, Range{from, to, verdict})
}

// find returns the place of the range that holds a record, or else of the next.
func (r ranges) find(record int32) (i int, held bool) {
	i = sort.Search(len(r), func(i int) bool { return r[i].To > record })
	return i, i < len(r) && r[i].From <= record
}

func (r ranges) at(record int32) Verdict {
	if i, held := r.find(record); held {
		return r[i].Verdict
	}
	return Unsure
}

func (r ranges) set(record int32, verdict Verdict) ranges {
	i, held := r.find(record)
	if !held {
		return slices.Insert(r, i, Range{record, record + 1, verdict})
	}
	var memory [3]Range
	old := r[i]
	parts := ranges(memory[:0]).with(old.From, record, old.Verdict).with(record, record+1, verdict).with(record+1, old.To, old.Verdict)
	return slices.Replace(r, i, i+1, parts...)
}

// withMerged appends the verdicts of two reads, which it uses up. It keeps a disagreement as Unsure, so that a third read cannot settle it.
func (r ranges) withMerged(a, b ranges) ranges {
	for len(a) > 0 && len(b) > 0 {
		if a[0].From > b[0].From {
			a, b = b, a
		}
		to, verdict := min(a[0].To, b[0].From), a[0].Verdict
		if a[0].From == b[0].From {
			to = min(a[0].To, b[0].To)
			if verdict != b[0].Verdict {
				verdict = Unsure
			}
		}
		r = r.with(a[0].From, to, verdict)
		a, b = a.from(to), b.from(to)
	}
	return append(append(r, a...), b...)
}

// from cuts off what the first range has before a record.
func (r ranges) from(record int32) ranges {
	if r[0].To <= record {
		return r[1:]
	}
	r[0].From = max(r[0].From, record)
	return r
}

// withOverlap appends the parts of some verdicts that lie in other ranges.
func (r ranges) withOverlap(verdicts, wanted ranges) ranges {
	for _, own := range verdicts {
		for i, _ := wanted.find(own.From); i < len(wanted) && wanted[i].From < own.To; i++ {
			r = r.with(max(own.From, wanted[i].From), min(own.To, wanted[i].To), own.Verdict)
		}
	}
	return r
}
