package calls

import (
	"cmp"
	"math/bits"
	"slices"
	"sort"
)

// A Verdict is what a molecule has at a record or a site.
type Verdict uint8

// At a site, a later verdict outweighs an earlier one.
const (
	Unsure Verdict = iota
	HasRef
	HasOther
	HasAlt
)

// A Call is a verdict at the record or site with some place.
type Call struct {
	At      int32
	Verdict Verdict
}

// Verdicts are all that one molecule says. They leave out what it is unsure of.
type Verdicts struct {
	// Records are in order. A molecule that has an alt is neither ref nor other at that alt's further records.
	Records []Call
	// A site is HasAlt if the molecule has any of its alts, and HasRef only if it is other at none of its records.
	Sites []Call
	// Alts has the places of the molecule's alts, in order.
	Alts []int32
	// Placements are in order and do not overlap, so that mates add to the depth once.
	Placements []Placement
}

// A Judge gives verdicts. It is not safe for concurrent use.
type Judge struct {
	layout   *Layout
	verdicts Verdicts
	one, sum []Call
	// atSite has a bit for each of the latest molecule's verdicts at each site, and sites lists those that have any.
	atSite []uint8
	sites  []int32
}

// NewJudge returns a judge of reads that were placed on a layout.
func NewJudge(l *Layout) *Judge {
	return &Judge{layout: l, atSite: make([]uint8, len(l.described.Sites))}
}

// Molecule judges a read, or the mates of a pair, or the windows of a long record. Where they
// disagree the molecule is unsure, whatever their order. The verdicts last until the next call.
func (j *Judge) Molecule(reads ...Read) *Verdicts {
	v := &j.verdicts
	v.Records, v.Placements = v.Records[:0], v.Placements[:0]
	for i := range reads {
		j.one = j.layout.judge(j.one[:0], &reads[i])
		if len(v.Records) == 0 {
			v.Records, j.one = j.one, v.Records
		} else {
			v.Records, j.sum = merged(j.sum[:0], v.Records, j.one), v.Records
		}
		v.Placements = append(v.Placements, reads[i].Placements...)
	}
	v.Alts = v.Alts[:0]
	if len(reads) != 1 || len(reads[0].Spelled) > 0 {
		j.findAlts(len(reads) > 1)
	}
	j.findSites()
	v.Placements = j.layout.joined(v.Placements)
	return v
}

// judge appends one read's calls.
func (l *Layout) judge(dst []Call, read *Read) []Call {
	next := 0
	for s, stretch := range read.Stretches {
		if next < len(l.outlines) && l.outlines[next].Begin < stretch.Begin {
			left := l.outlines[next:]
			next += sort.Search(len(left), func(i int) bool { return left[i].Begin >= stretch.Begin })
		}
		inside := HasRef
		if stretch.Differs {
			inside = HasOther
		}
		for _, o := range l.outlines[next:] {
			if o.Begin >= stretch.End {
				break
			}
			if o.End <= stretch.End {
				dst = append(dst, Call{int32(next), inside})
			} else if s+1 < len(read.Stretches) || o.End == divided {
				dst = l.appendAcross(dst, next, read.Stretches, s)
			}
			next++
		}
	}
	return l.withSpelled(dst, read.Spelled)
}

// appendAcross appends the call at a record that begins in one of a read's stretches and does not end there.
func (l *Layout) appendAcross(dst []Call, record int, all []Stretch, begun int) []Call {
	r := &l.described.Records[record]
	verdict := over(r.Span, r.Slack, all[begun:])
	for _, span := range r.Rest {
		first := sort.Search(len(all), func(i int) bool { return all[i].End > span.Begin })
		further := over(span, 0, all[first:])
		if verdict == Unsure || further == Unsure {
			return dst
		}
		verdict = max(verdict, further)
	}
	if verdict == Unsure {
		return dst
	}
	return append(dst, Call{int32(record), verdict})
}

// over judges a span by the stretches that end after its beginning.
func over(span Span, slack int32, stretches []Stretch) Verdict {
	if len(stretches) == 0 || stretches[0].Begin > span.Begin {
		return Unsure
	}
	verdict, reached := HasRef, stretches[0].Begin
	for _, s := range stretches {
		slack -= s.Begin - reached
		if slack < 0 || s.Begin >= span.End {
			break
		}
		if s.Differs {
			verdict = HasOther
		}
		if s.End >= span.End {
			return verdict
		}
		reached = s.End
	}
	return Unsure
}

// withSpelled puts the records that a read spells among its calls.
func (l *Layout) withSpelled(calls []Call, spelled []int32) []Call {
	for _, place := range spelled {
		if int(place) >= len(l.outlines) {
			break
		}
		if record := &l.described.Records[place]; record.Alt == Synonym {
			for i := range calls {
				if o := &l.outlines[calls[i].At]; o.site == record.Site && o.Begin == record.Begin {
					calls[i].Verdict = HasRef
				}
			}
			continue
		}
		i, found := slices.BinarySearchFunc(calls, place, func(c Call, place int32) int { return cmp.Compare(c.At, place) })
		if !found {
			calls = slices.Insert(calls, i, Call{At: place})
		}
		calls[i].Verdict = HasAlt
	}
	return calls
}

// merged appends the calls of two reads. It keeps a disagreement as Unsure, so that a third read cannot settle it.
func merged(dst, a, b []Call) []Call {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0].At < b[0].At:
			dst, a = append(dst, a[0]), a[1:]
		case a[0].At > b[0].At:
			dst, b = append(dst, b[0]), b[1:]
		case a[0].Verdict == b[0].Verdict:
			dst, a, b = append(dst, a[0]), a[1:], b[1:]
		default:
			dst, a, b = append(dst, Call{a[0].At, Unsure}), a[1:], b[1:]
		}
	}
	return append(append(dst, a...), b...)
}

// findAlts lists the molecule's alts, and drops the calls that do not count.
func (j *Judge) findAlts(mayDisagree bool) {
	v, records := &j.verdicts, j.layout.described.Records
	shared := false
	for _, call := range v.Records {
		if call.Verdict == HasAlt {
			alt := records[call.At].Alt
			v.Alts = append(v.Alts, alt)
			shared = shared || len(j.layout.recordsOf[alt]) > 1
		}
	}
	slices.Sort(v.Alts)
	v.Alts = slices.Compact(v.Alts)
	if !shared && !mayDisagree {
		return
	}
	v.Records = slices.DeleteFunc(v.Records, func(call Call) bool {
		return call.Verdict == Unsure || shared && call.Verdict != HasAlt && slices.Contains(v.Alts, records[call.At].Alt)
	})
}

// findSites has no branch that depends on the sites, which come in no order that the processor could guess.
func (j *Judge) findSites() {
	for _, site := range j.sites {
		j.atSite[site] = 0
	}
	records, outlines, atSite := j.verdicts.Records, j.layout.outlines, j.atSite
	sites, n := slices.Grow(j.sites[:0], len(records))[:len(records)], 0
	for _, call := range records {
		site := outlines[call.At].site
		before := atSite[site]
		atSite[site], sites[n] = before|1<<(call.Verdict&3), site
		n += int((uint32(before) - 1) >> 31)
	}
	calls := slices.Grow(j.verdicts.Sites[:0], n)[:n]
	for i, site := range sites[:n] {
		calls[i] = Call{site, j.AtSite(site)}
	}
	j.sites, j.verdicts.Sites = sites[:n], calls
}

// joined sorts placements, and cuts from each what an earlier one covers. An empty one is kept only if it stands alone. It drops those that are not of this layout.
func (l *Layout) joined(placements []Placement) []Placement {
	slices.SortFunc(placements, func(a, b Placement) int {
		emptyLast := cmp.Compare(min(b.End, 1), min(a.End, 1))
		return cmp.Or(cmp.Compare(a.Sequence, b.Sequence), emptyLast, cmp.Compare(a.Begin, b.Begin), cmp.Compare(b.End, a.End), cmp.Compare(a.Identity, b.Identity))
	})
	kept := placements[:0]
	for _, p := range placements {
		if n := len(kept); n > 0 && kept[n-1].Sequence == p.Sequence {
			p.Begin = max(p.Begin, kept[n-1].End)
		}
		isDistant := p.End == 0 && (len(kept) == 0 || kept[len(kept)-1].Sequence != p.Sequence)
		if (p.Begin < p.End || isDistant) && int(p.Sequence) < len(l.described.Sequences) && p.End <= l.described.Sequences[p.Sequence].Length {
			kept = append(kept, p)
		}
	}
	return kept
}

// AtSite returns the latest molecule's verdict at the site with some place.
func (j *Judge) AtSite(site int32) Verdict { return Verdict(bits.Len8(j.atSite[site] >> 1)) }
