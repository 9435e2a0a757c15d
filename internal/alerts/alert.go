package alerts

import (
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
)

// alertVersion is the version of an alert's JSON form, which docs/schemas/alert.schema.json specifies.
const alertVersion = 1

func (r *Rule) kind() nats.AlertKind {
	if r.Stall > 0 {
		return nats.KindStall
	}
	return nats.KindReads
}

func (r *Rule) newAlert(state nats.AlertState, about pair, reads int, at bus.Position) *nats.Alert {
	a := &nats.Alert{
		Version: alertVersion, Rule: r.Name, Kind: r.kind(), State: state, Time: at.Time.UTC(),
		Sample: about.Sample, Motif: about.Motif, Reads: reads,
		MinReads: r.MinReads, MinProb: r.MinProb, WithinSeconds: r.Within.Seconds(), StallSeconds: r.Stall.Seconds(),
		Revision: r.revision(), Sequence: at.Sequence,
	}
	a.ID = digest(fmt.Sprintf("%s %s %q %d %d", a.Revision, state, about, at.Sequence, at.Time.UnixNano()))
	a.Text = sanitize(r.Name) + ": " + r.sentence(a)
	return a
}

// TestAlert returns an alert with which to try the rule's webhook and subscribers.
func (r *Rule) TestAlert() *nats.Alert {
	return r.newAlert(nats.AlertTest, pair{}, 0, bus.Position{Time: time.Now()})
}

func (r *Rule) sentence(a *nats.Alert) string {
	motif, sample := sanitize(a.Motif), sanitize(a.Sample)
	switch {
	case a.State == nats.AlertTest:
		return "this is a test of motifwatch's alerts. Nothing was found."
	case a.Kind == nats.KindStall && a.State == nats.AlertFiring:
		return fmt.Sprintf("no reads have come for %s.", brief(r.Stall))
	case a.Kind == nats.KindStall:
		return "resolved, reads are coming again."
	case a.State == nats.AlertFiring:
		return fmt.Sprintf("%s is in %s of sample %s%s.", motif, countOfReads(a.Reads), sample, r.window())
	}
	return fmt.Sprintf("resolved, %s is down to %s of sample %s%s.", motif, countOfReads(a.Reads), sample, r.window())
}

// condition says in a few words when the rule fires.
func (r *Rule) condition() string {
	if r.Stall > 0 {
		return "no reads for " + brief(r.Stall)
	}
	text := r.Motif
	if text == "*" {
		text = "any motif"
	}
	text += " in " + countOfReads(r.MinReads)
	if r.Sample != "" {
		text += " of " + r.Sample
	}
	if r.MinProb > 0 {
		text += fmt.Sprintf(" at probability %g or more", r.MinProb)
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
