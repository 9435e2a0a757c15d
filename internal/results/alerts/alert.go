package alerts

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// alertVersion is the version of an alert's JSON form, which docs/schemas/alert.schema.json specifies.
const alertVersion = 1

func (r *Rule) kind() nats.AlertKind {
	if r.Stall > 0 {
		return nats.KindStall
	}
	return cmp.Or(nats.AlertKind(r.When), nats.KindReads)
}

// An evidence is what a rule has counted of one topic.
type evidence struct {
	reads int
	// siteReads are counted for a rule with MinFraction, and motifs for one with MinMotifs.
	site              string
	siteReads, motifs int
	// row is that of a finding, which may be a target.
	row      tally.Row
	isTarget bool
	// result is that of a covered sample or an ended run, and again says that the run has had another.
	result *nats.Result
	again  bool
	// control is the sample's type, if it is one.
	control samplesheet.Type
	// runOver says why a stall is resolved.
	runOver bool
}

func (r *Rule) newAlert(state nats.AlertState, about topic, has evidence, at bus.Position) *nats.Alert {
	a := &nats.Alert{
		Version: alertVersion, Rule: r.Name, Kind: r.kind(), State: state, Time: at.Time.UTC(),
		Run: about.Run, Sample: about.Sample, Motif: about.Motif,
		Reads: has.reads, Site: has.site, SiteReads: has.siteReads, Motifs: has.motifs,
		MinReads: r.MinReads, MinProb: r.MinProb, MinFraction: r.MinFraction, MinMotifs: r.MinMotifs,
		WithinSeconds: r.Within.Seconds(), StallSeconds: r.Stall.Seconds(),
		Revision: r.revision(), Sequence: at.Sequence,
	}
	if has.isTarget || r.When == "" && r.Target != "" {
		a.Motif, a.Target = "", about.Motif
	}
	a.Breadth, a.Depth, a.Identity = has.row.Breadth, has.row.Depth, has.row.Identity
	a.SampleType, a.Result = string(has.control), has.result
	if has.result != nil {
		a.Contamination = slices.ContainsFunc(has.result.Samples, func(s nats.SampleResult) bool { return s.Contamination })
	} else {
		a.Contamination = has.control.IsNegative() && about.Motif != "" && !strings.HasSuffix(about.Motif, "_ref")
	}
	if has.siteReads > 0 {
		a.Fraction = has.fraction()
		a.Low, a.High = tally.Wilson(int64(has.reads), int64(has.siteReads))
	}
	a.ID = digest(fmt.Sprintf("%s %s %q %d %d", a.Revision, state, about, at.Sequence, at.Time.UnixNano()))
	a.Text = sanitize(r.Name) + ": " + r.sentence(a, has)
	return a
}

func (has evidence) fraction() float64 {
	return min(float64(has.reads)/float64(max(has.siteReads, 1)), 1)
}

// String gives "254 of 260 reads (98%)", or without a site "254 reads".
func (has evidence) String() string {
	if has.siteReads == 0 {
		return countOfReads(has.reads)
	}
	return fmt.Sprintf("%d of %s (%s)", has.reads, countOfReads(has.siteReads), report.Percent(has.fraction()))
}

// TestAlert returns an alert with which to try the rule's webhook and subscribers.
func (r *Rule) TestAlert() *nats.Alert {
	return r.newAlert(nats.AlertTest, topic{}, evidence{}, bus.Position{Time: time.Now()})
}
