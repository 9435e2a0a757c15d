package alerts

import (
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/motifwatch/motifwatch/internal/connectors/bus"
	"github.com/motifwatch/motifwatch/match"
)

// alertVersion is the version of an alert's JSON form, which docs/schemas/alert.schema.json specifies.
const alertVersion = 1

// A State is what an alert announces.
type State string

// The states. A Test alert is sent by hand and changes nothing.
const (
	Firing   State = "firing"
	Resolved State = "resolved"
	Test     State = "test"
)

// A Kind is what a rule watches.
type Kind string

// The kinds of rule.
const (
	KindReads Kind = "reads"
	KindStall Kind = "stall"
)

// An Alert is one message on a rule's subject, and the body of its webhook.
type Alert struct {
	Version int `json:"version"`
	// ID is the same in every copy of one alert, and is its webhook's idempotency key.
	ID    string    `json:"id"`
	Rule  string    `json:"rule"`
	Kind  Kind      `json:"kind"`
	State State     `json:"state"`
	Time  time.Time `json:"time"`
	// Text is one sentence for people.
	Text   string `json:"text"`
	Sample string `json:"sample,omitempty"`
	Motif  string `json:"motif,omitempty"`
	// Reads is how many distinct reads count at Time.
	Reads         int     `json:"reads"`
	MinReads      int     `json:"min_reads,omitempty"`
	MinProb       float64 `json:"min_prob,omitempty"`
	WithinSeconds float64 `json:"within_seconds,omitempty"`
	StallSeconds  float64 `json:"stall_seconds,omitempty"`
	// Hits are some of the hits behind a firing alert, from different reads, the deciding one last.
	Hits []match.Hit `json:"hits,omitempty"`
	// Revision identifies the rule's conditions, and Sequence how far into its stream the rule
	// had read. With Time, they tell other workers what has been judged already.
	Revision string `json:"revision"`
	Sequence uint64 `json:"sequence"`
}

func (a *Alert) topic() topic { return topic{a.Sample, a.Motif} }

func (r *Rule) kind() Kind {
	if r.Stall > 0 {
		return KindStall
	}
	return KindReads
}

func (r *Rule) newAlert(state State, about topic, reads int, at bus.Position) *Alert {
	a := &Alert{
		Version: alertVersion, Rule: r.Name, Kind: r.kind(), State: state, Time: at.Time.UTC(),
		Sample: about.Sample, Motif: about.Motif, Reads: reads,
		MinReads: r.MinReads, MinProb: r.MinProb, WithinSeconds: r.Within.Seconds(), StallSeconds: r.Stall.Seconds(),
		Revision: r.revision(), Sequence: at.Sequence,
	}
	a.ID = digest(fmt.Sprintf("%s %s %q %d %d", a.Revision, state, about, at.Sequence, at.Time.UnixNano()))
	a.Text = inert(r.Name) + ": " + r.sentence(a)
	return a
}

// TestAlert returns an alert with which to try the rule's webhook and subscribers.
func (r *Rule) TestAlert() *Alert {
	return r.newAlert(Test, topic{}, 0, bus.Position{Time: time.Now()})
}

func (r *Rule) sentence(a *Alert) string {
	motif, sample := inert(a.Motif), inert(a.Sample)
	switch {
	case a.State == Test:
		return "this is a test of motifwatch's alerts. Nothing was found."
	case a.Kind == KindStall && a.State == Firing:
		return fmt.Sprintf("no reads have come for %s.", brief(r.Stall))
	case a.Kind == KindStall:
		return "resolved, reads are coming again."
	case a.State == Firing:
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

// inert keeps a name from acting as a mention, a link or a control code in a chat service or a terminal.
func inert(name string) string {
	return strings.Map(func(c rune) rune {
		if !unicode.IsPrint(c) || strings.ContainsRune("<>@[]`&", c) {
			return '_'
		}
		return c
	}, name)
}
