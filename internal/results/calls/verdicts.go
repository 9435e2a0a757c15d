package calls

// A Verdict is what a molecule has at a record or a site.
type Verdict uint8

// At a site, a later verdict outweighs an earlier one.
const (
	Unsure Verdict = iota
	HasRef
	HasOther
	HasAlt
)

// A Call is a verdict at the record with some place.
type Call struct {
	At      int32
	Verdict Verdict
}

// Verdicts are all that one molecule says. They leave out what it is unsure of.
type Verdicts struct {
	// Alts has the places of the molecule's alts, in order.
	Alts []int32
	// Placements are in order and do not overlap, so that mates add to the depth once.
	Placements []Placement

	layout *Layout
	// A molecule that has an alt is neither ref nor other at that alt's further records.
	records ranges
	// A site has the verdict of its first record, but for the few that a later record raises.
	raises []raise
	// raised has the verdict at each of those sites, and Unsure at the rest.
	raised []Verdict
}

// A raise is a record whose verdict outweighs those of its site's earlier records.
type raise struct {
	record, site int32
	from, to     Verdict
}

// AtSite returns the verdict at the site with some place. It is HasAlt if the molecule has
// any of the site's alts, and HasRef only if it is other at none of its records.
func (v *Verdicts) AtSite(site int32) Verdict {
	return max(v.raised[site], v.records.at(v.layout.firstRecords[site]))
}

// Sites yields each site that has a verdict, with that verdict and the first of its records that has any.
func (v *Verdicts) Sites(yield func(site int32, call Call) bool) {
	for _, r := range v.records {
		for record := r.From; record < r.To; record++ {
			site := v.layout.sites[record]
			if v.layout.firstRecords[site] == record && !yield(site, Call{record, max(r.Verdict, v.raised[site])}) {
				return
			}
		}
	}
	for _, r := range v.raises {
		if r.from == Unsure && !yield(r.site, Call{r.record, v.raised[r.site]}) {
			return
		}
	}
}

// findRaises need look only at the records that are their site's first in a range, and not its first of all.
func (v *Verdicts) findRaises() {
	for _, r := range v.raises {
		v.raised[r.site] = Unsure
	}
	v.raises = v.raises[:0]
	l := v.layout
	for _, r := range v.records {
		for record := r.From; ; record++ {
			record = l.lookBack.firstAbove(-r.From, record, r.To)
			if record == r.To {
				break
			}
			site := l.sites[record]
			if before := v.AtSite(site); before < r.Verdict {
				v.raises, v.raised[site] = append(v.raises, raise{record, site, before, r.Verdict}), r.Verdict
			}
		}
	}
}
