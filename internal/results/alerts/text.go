package alerts

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"
	"unicode"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

func (r *Rule) sentence(a *nats.Alert, has evidence) string {
	firing := a.State == nats.AlertFiring
	switch {
	case a.State == nats.AlertTest:
		return "this is a test of motifwatch's alerts. Nothing was found."
	case a.Kind == nats.KindStall && firing:
		return fmt.Sprintf("no reads have come for %s.", brief(r.Stall))
	case a.Kind == nats.KindStall && has.runOver:
		return "resolved, the run has ended."
	case a.Kind == nats.KindStall:
		return "resolved, reads are coming again."
	case a.Kind == nats.KindRunEnded:
		return endSentence(a, has)
	case a.Kind == nats.KindCovered:
		return r.coverSentence(a, has)
	case !firing && a.Kind == nats.KindFound:
		return fmt.Sprintf("withdrawn, %s no longer counts as found in %s. It is in %s.", sanitize(a.Motif+a.Target), r.place(a, has), r.shortfall(has))
	case !firing:
		return fmt.Sprintf("resolved, %s is down to %s of %s.", sanitize(a.Motif+a.Target), has, r.place(a, has))
	}
	text := fmt.Sprintf("%s is in %s of %s", sanitize(a.Motif+a.Target), has, r.place(a, has))
	if has.row.Placed {
		text += fmt.Sprintf(". They cover %s of it, at %.1f%% identity", report.Percent(a.Breadth), 100*a.Identity)
	}
	if a.Contamination {
		text = "CONTAMINATION, " + text
	}
	return text + "."
}

// place gives "sample p7, run faab8cf9", and what else bounds the rule's count.
func (r *Rule) place(a *nats.Alert, has evidence) string {
	where := strings.ReplaceAll(cmp.Or(string(has.control), "sample"), "_", " ") + " " + sanitize(a.Sample)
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
	return where
}

// shortfall gives some reads, and says why they make no finding.
func (r *Rule) shortfall(has evidence) string {
	switch {
	case has.reads < r.MinReads:
		return fmt.Sprintf("%s, and a finding needs %d", has, r.MinReads)
	case has.row.Status == tally.Partial:
		return fmt.Sprintf("%s, which look like a fragment or a relative: they cover %s of it, at %.1f%% identity", has, report.Percent(has.row.Breadth), 100*has.row.Identity)
	}
	// The share is rounded down, or it could seem to be enough.
	share := math.Floor(1000*has.fraction()) / 10
	return fmt.Sprintf("%d of %s (%g%%), and a finding needs %.4g%%", has.reads, countOfReads(has.siteReads), share, 100*r.MinFraction)
}

func (r *Rule) coverSentence(a *nats.Alert, has evidence) string {
	if a.State == nats.AlertResolved {
		return fmt.Sprintf("withdrawn, %s no longer has %s for all that is looked for.", r.place(a, has), countOfReads(r.MinReads))
	}
	text := fmt.Sprintf("there are enough reads of %s: at least %d for all that is looked for.", r.place(a, has), r.MinReads)
	if found := has.result.Samples[0].Findings; len(found) > 0 {
		return text + " Found so far: " + listOf(found, namedFindings) + "."
	}
	return text + " Nothing is found so far."
}

func endSentence(a *nats.Alert, has evidence) string {
	run := "the run"
	if a.Run != "" {
		run = "run " + sanitize(report.ShortRun(a.Run))
	}
	news := run + " has ended"
	if has.again {
		news = "the result of " + run + " has changed"
	}
	return fmt.Sprintf("%s, with %s in %s.%s", news, countOfReads(has.reads), countOf(len(has.result.Samples), "sample"), resultText(has.result))
}

func isNegative(sampleType string) bool { return samplesheet.Type(sampleType).IsNegative() }

// summary says in a few words when the rule fires.
func (r *Rule) summary() string {
	if r.Stall > 0 {
		return "no reads for " + brief(r.Stall)
	}
	of := ""
	if r.Sample != "" {
		of = " of " + r.Sample
	}
	switch r.When {
	case config.WhenFound:
		return cmp.Or(r.Target, r.Motif, "anything") + " found in " + countOfReads(r.MinReads) + of
	case config.WhenCovered:
		return countOfReads(r.MinReads) + of + " for all that is looked for"
	case config.WhenRunEnded:
		return "the end of a run"
	}
	text := cmp.Or(r.Target, r.Motif)
	if text == "*" && r.Target != "" {
		text = "any target"
	} else if text == "*" {
		text = "any motif"
	}
	text += " in " + countOfReads(r.MinReads) + of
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

func countOfReads(n int) string { return countOf(n, "read") }

func countOf(n int, unit string) string {
	if n == 1 {
		return "1 " + unit
	}
	return fmt.Sprintf("%d %ss", n, unit)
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
// The sign in a change such as C>T stays, since nothing is left that it could close.
func sanitize(name string) string {
	safe := []rune(name)
	isBase := func(i int) bool { return 0 <= i && i < len(safe) && strings.ContainsRune("ACGTUacgtu", safe[i]) }
	for i, c := range safe {
		isChange := c == '>' && isBase(i-1) && isBase(i+1)
		if !unicode.IsPrint(c) || strings.ContainsRune("<>@[]`&", c) && !isChange {
			safe[i] = '_'
		}
	}
	return string(safe)
}
