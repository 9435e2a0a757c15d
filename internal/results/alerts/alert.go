package alerts

import (
	"cmp"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// alertVersion is the version of an alert's JSON form, which docs/schemas/alert.schema.json specifies.
const alertVersion = 1

func (r *Rule) kind() nats.AlertKind {
	if r.Stall > 0 {
		return nats.KindStall
	}
	return nats.KindReads
}

// An evidence is what a rule has counted of one topic.
type evidence struct {
	reads int
	// siteReads are counted for a rule with MinFraction, and motifs for one with MinMotifs.
	site              string
	siteReads, motifs int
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
	if r.Target != "" {
		a.Motif, a.Target = "", about.Motif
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

func (r *Rule) sentence(a *nats.Alert, has evidence) string {
	name, where := sanitize(a.Motif+a.Target), "sample "+sanitize(a.Sample)
	if a.Run != "" {
		where += ", run " + sanitize(report.ShortRun(a.Run))
	}
	if a.Run != "" && r.Within > 0 {
		where += ","
	}
	where += r.window()
	if r.MinMotifs > 0 {
		where += fmt.Sprintf(", with %d of the %d motifs needed", has.motifs, r.MinMotifs)
	}
	switch {
	case a.State == nats.AlertTest:
		return "this is a test of motifwatch's alerts. Nothing was found."
	case a.Kind == nats.KindStall && a.State == nats.AlertFiring:
		return fmt.Sprintf("no reads have come for %s.", brief(r.Stall))
	case a.Kind == nats.KindStall:
		return "resolved, reads are coming again."
	case a.State == nats.AlertFiring:
		return fmt.Sprintf("%s is in %s of %s.", name, has, where)
	}
	return fmt.Sprintf("resolved, %s is down to %s of %s.", name, has, where)
}

// summary says in a few words when the rule fires.
func (r *Rule) summary() string {
	if r.Stall > 0 {
		return "no reads for " + brief(r.Stall)
	}
	text := cmp.Or(r.Target, r.Motif)
	if text == "*" && r.Target != "" {
		text = "any target"
	} else if text == "*" {
		text = "any motif"
	}
	text += " in " + countOfReads(r.MinReads)
	if r.Sample != "" {
		text += " of " + r.Sample
	}
	if r.MinProb > 0 {
		text += fmt.Sprintf(" at probability %g or more", r.MinProb)
	}
	if r.MinFraction > 0 {
		text += fmt.Sprintf(" and %.4g%% of its site's", 100*r.MinFraction)
	}
	if r.MinMotifs > 0 {
		text += fmt.Sprintf(", with %d of its motifs", r.MinMotifs)
	}
	if r.AcrossRuns {
		text += ", across runs"
	}
	return text + r.window()
}

func (r *Rule) window() string {
	if r.Within == 0 {
		return ""
	}
	return " within " + brief(r.Within)
}

func countOfReads(n int) string {
	if n == 1 {
		return "1 read"
	}
	return fmt.Sprintf("%d reads", n)
}

// brief writes 10m0s as 10m, and 1h0m0s as 1h.
func brief(d time.Duration) string {
	text := d.String()
	for _, zero := range [...]string{"m0s", "h0m"} {
		if strings.HasSuffix(text, zero) {
			text = text[:len(text)-2]
		}
	}
	return text
}

// sanitize keeps a name from acting as a mention, a link or a control code in a chat service or a terminal.
func sanitize(name string) string {
	return strings.Map(func(c rune) rune {
		if !unicode.IsPrint(c) || strings.ContainsRune("<>@[]`&", c) {
			return '_'
		}
		return c
	}, name)
}
