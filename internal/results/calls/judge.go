package calls

import (
	"cmp"
	"slices"
	"sort"
)

// A Judge gives verdicts. It is not safe for concurrent use.
type Judge struct {
	// SkipsSites saves time where only alts matter. The verdicts at sites, and a pileup's counts of them, then mean nothing.
	SkipsSites bool

	layout   *Layout
	verdicts Verdicts
	one, sum ranges
	// wanted has the records that get verdicts, if narrowed is set.
	wanted   ranges
	narrowed bool
}

// NewJudge returns a judge of reads that were placed on a layout.
func NewJudge(l *Layout) *Judge {
	return &Judge{layout: l, verdicts: Verdicts{layout: l, raised: make([]Verdict, len(l.described.Sites))}}
}

// Narrow leaves the judge unsure of all but some sites. It still lists every alt.
func (j *Judge) Narrow(wanted func(site int32) bool) {
	j.narrowed = true
	for i, site := range j.layout.sites {
		if wanted(site) {
			j.wanted = j.wanted.with(int32(i), int32(i+1), HasRef)
		}
	}
}

// Molecule judges a read, or the mates of a pair, or the windows of a long record. Where they
// disagree the molecule is unsure, whatever their order. The verdicts last until the next call.
func (j *Judge) Molecule(reads ...Read) *Verdicts {
	v := &j.verdicts
	v.records, v.Placements = v.records[:0], v.Placements[:0]
	for i := range reads {
		j.one = j.layout.judge(j.one[:0], &reads[i])
		v.records, j.sum = j.sum[:0].withMerged(v.records, j.one), v.records
		v.Placements = append(v.Placements, reads[i].Placements...)
	}
	j.findAlts()
	v.records = slices.DeleteFunc(v.records, func(r Range) bool { return r.Verdict == Unsure })
	if j.narrowed {
		v.records, j.sum = j.sum[:0].withOverlap(v.records, j.wanted), v.records
	}
	if !j.SkipsSites {
		v.findRaises()
	}
	v.Placements = j.layout.joined(v.Placements)
	return v
}

// judge appends one read's verdicts.
func (l *Layout) judge(dst ranges, read *Read) ranges {
	next, all := int32(0), int32(len(l.sites))
	for s, stretch := range read.Stretches {
		next = max(next, int32(l.begins.From(int(stretch.Begin))))
		inside := HasRef
		if stretch.Differs {
			inside = HasOther
		}
		for {
			first := next
			next = l.ends.firstAbove(stretch.End, first, all)
			dst = dst.with(first, next, inside)
			if next == all || l.begins.Numbers[next] >= stretch.End {
				break
			}
			if s+1 < len(read.Stretches) || l.ends.all[next] == divided {
				dst = l.withAcross(dst, next, read.Stretches, s)
			}
			next++
		}
	}
	return l.withSpelled(dst, read.Spelled)
}

// withAcross appends the verdict at a record that begins in one of a read's stretches and does not end there.
func (l *Layout) withAcross(dst ranges, record int32, all []Stretch, begun int) ranges {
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
	return dst.with(record, record+1, verdict)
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

// withSpelled puts the records that a read spells among its verdicts.
func (l *Layout) withSpelled(verdicts ranges, spelled []int32) ranges {
	records := l.described.Records
	for _, place := range spelled {
		if int(place) >= len(records) {
			break
		}
		own := &records[place]
		if own.Alt != Synonym {
			verdicts = verdicts.set(place, HasAlt)
			continue
		}
		for i := int32(l.begins.From(int(own.Begin))); int(i) < len(records) && records[i].Begin == own.Begin; i++ {
			if records[i].Site == own.Site && verdicts.at(i) != Unsure {
				verdicts = verdicts.set(i, HasRef)
			}
		}
	}
	return verdicts
}

// findAlts lists the molecule's alts, and makes it unsure at their further records.
func (j *Judge) findAlts() {
	v := &j.verdicts
	v.Alts = v.Alts[:0]
	for _, r := range v.records {
		for record := r.From; record < r.To && r.Verdict == HasAlt; record++ {
			v.Alts = append(v.Alts, j.layout.described.Records[record].Alt)
		}
	}
	slices.Sort(v.Alts)
	v.Alts = slices.Compact(v.Alts)
	for _, alt := range v.Alts {
		records, end := j.layout.recordsOf[alt], v.records[len(v.records)-1].To
		first, _ := slices.BinarySearch(records, v.records[0].From)
		for _, record := range records[first:] {
			if record >= end {
				break
			}
			if verdict := v.records.at(record); verdict == HasRef || verdict == HasOther {
				v.records = v.records.set(record, Unsure)
			}
		}
	}
}

// joined sorts placements, and cuts from each what an earlier one of its kind covers. An empty one is kept only if it stands alone. It drops those that are not of this layout.
func (l *Layout) joined(placements []Placement) []Placement {
	slices.SortFunc(placements, func(a, b Placement) int {
		return cmp.Or(cmp.Compare(a.Sequence, b.Sequence), cmp.Compare(a.kind(), b.kind()), cmp.Compare(a.Begin, b.Begin), cmp.Compare(b.End, a.End), cmp.Compare(a.Identity, b.Identity))
	})
	kept := placements[:0]
	for _, p := range placements {
		last := len(kept) - 1
		follows := last >= 0 && kept[last].Sequence == p.Sequence
		if follows && kept[last].kind() == p.kind() {
			p.Begin = max(p.Begin, kept[last].End)
		}
		says := p.Begin < p.End || p.kind() == distant && !follows
		if says && int(p.Sequence) < len(l.described.Sequences) && p.End <= l.described.Sequences[p.Sequence].Length {
			kept = append(kept, p)
		}
	}
	return kept
}
