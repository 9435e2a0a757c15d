package tally

import "math"

// A Status puts a row's numbers in a word.
type Status string

// Partial is enough reads on too little of a target. NotFound is evidence of absence, and NotCovered is the lack of any.
const (
	Found      Status = "found"
	Partial    Status = "partial"
	Trace      Status = "trace"
	NotFound   Status = "not found"
	NotCovered Status = "not covered"
)

// Thresholds decide a row's status.
type Thresholds struct {
	// Reads make a motif found, and a site or a sample covered.
	Reads int64
	// An allele below Fraction of its site's reads is a trace, since miscalls grow with depth.
	Fraction float64
}

func (least Thresholds) status(row *Row, c *column, s *sample) Status {
	coverage := s.reads()
	switch {
	case c.kind == BySite:
		coverage = row.Reads
	case row.Competes:
		coverage = row.SiteReads
	}
	enough := row.Reads >= least.Reads && (!c.allele || row.Reaches(least.Fraction))
	switch {
	case enough && row.patchy:
		return Partial
	case enough:
		return Found
	case coverage < least.Reads || row.Reads == 0 && s.outdated > 0:
		return NotCovered
	case row.Reads > 0:
		return Trace
	}
	return NotFound
}

// Fraction returns the share of the site's reads that have the motif, and its interval. It is not ok without such reads.
func (r *Row) Fraction() (fraction, low, high float64, ok bool) {
	low, high = Wilson(r.Reads, r.SiteReads)
	return min(float64(r.Reads)/float64(max(r.SiteReads, 1)), 1), low, high, r.SiteReads > 0
}

// Reaches reports whether the motif has at least some share of its site's reads. An alt with
// several records is judged by the one with most reads, since miscalls add up over them.
func (r *Row) Reaches(fraction float64) bool {
	return float64(r.Reads-r.elsewhere)/float64(max(r.SiteReads, 1)) >= fraction
}

// MayReach is like [Row.Reaches], for the top of the share's interval.
func (r *Row) MayReach(fraction float64) bool {
	const rounding = 1 - 1e-9
	_, high := Wilson(r.Reads-r.elsewhere, r.SiteReads)
	return high >= fraction*rounding
}

// Wilson returns the 95% Wilson score interval of a share, which is from 0 to 1 if there are no trials.
func Wilson(successes, trials int64) (low, high float64) {
	if trials == 0 {
		return 0, 1
	}
	const z = 1.959963984540054
	k, n := float64(min(successes, trials)), float64(trials)
	centre, reach := k+z*z/2, z*math.Sqrt(k*(n-k)/n+z*z/4)
	return max((centre-reach)/(n+z*z), 0), min((centre+reach)/(n+z*z), 1)
}
