package alerts

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

const (
	// resultBytes bounds a result's JSON, and so does half of what the server takes in a message.
	resultBytes = 256 << 10
	// A result's text stops naming samples after so many bytes, and names so many findings and gaps of each.
	resultTextBytes = 1200
	namedFindings   = 12
	namedGaps       = 3
)

// resultOf returns what the table says of some samples.
func (e *evaluator) resultOf(samples []tally.Sample, faults []string) *nats.Result {
	result, least := &nats.Result{Faults: faults}, e.rule.thresholds()
	gist := fmt.Appendln(nil, len(faults))
	for _, sample := range samples {
		own := nats.SampleResult{Sample: sample.Name, Reads: int(sample.Reads)}
		for _, finding := range e.tally.Findings(sample, least) {
			own.Findings = append(own.Findings, clip(finding.Name))
		}
		uncovered := e.tally.Uncovered(sample, least)
		for _, gap := range uncovered.Gaps {
			own.Gaps = append(own.Gaps, clip(gap.String()))
		}
		own.Found, own.NotCovered = len(own.Findings), uncovered.Count
		if kind := e.sheet.TypeOf(sample.Name); kind.IsControl() {
			own.SampleType, own.Contamination = string(kind), kind.IsNegative() && own.Found > 0
		}
		result.Samples = append(result.Samples, own)
		gist = fmt.Appendf(gist, "%q %q %t\n", own.Sample, own.Findings, own.NotCovered > 0)
	}
	result.Digest = digest(string(gist))
	return result
}

// shorten cuts a result's lists until it fits some bytes: the gaps first, then the findings, and the samples last.
func shorten(result *nats.Result, room int) {
	fits := func() bool {
		data, err := json.Marshal(result)
		return err == nil && len(data) <= room
	}
	for most := 1024; most >= 0 && !fits(); most = most/2 - 1 {
		result.Shortened = true
		for i := range result.Samples {
			s := &result.Samples[i]
			s.Findings, s.Gaps = s.Findings[:min(len(s.Findings), most)], s.Gaps[:min(len(s.Gaps), most/16)]
		}
	}
	for len(result.Samples) > 0 && !fits() {
		result.Samples = result.Samples[:len(result.Samples)/2]
	}
}

// resultText sums up a run: contamination first, then what was found, and then what cannot be ruled out.
func resultText(result *nats.Result) string {
	var contaminated, found, uncovered, clean, failed []string
	for i := range result.Samples {
		s := &result.Samples[i]
		name := sanitize(s.Sample)
		switch {
		case s.Contamination:
			contaminated = append(contaminated, name+" has "+listOf(s.Findings, namedFindings))
		case s.Found > 0:
			found = append(found, name+" has "+listOf(s.Findings, namedFindings))
		case s.SampleType == string(samplesheet.PositiveControl):
			failed = append(failed, name)
		case s.NotCovered == 0 || s.SampleType != "":
			clean = append(clean, name)
		}
		// A blank is meant to have too few reads.
		if s.NotCovered > 0 && !isNegative(s.SampleType) {
			uncovered = append(uncovered, name+" "+gapsOf(s))
		}
	}
	sections := slices.DeleteFunc([]section{
		{"CONTAMINATION, in a negative control", contaminated, "sample"},
		{"Reads are missing", sanitizeAll(result.Faults), "fault"},
		{"Nothing found in a positive control", failed, "sample"},
		{"Found", found, "sample"},
		{"Not covered, so not ruled out", uncovered, "sample"},
		{"No findings", clean, "sample"},
	}, func(s section) bool { return len(s.items) == 0 })
	var text string
	for i, s := range sections {
		text += s.within((resultTextBytes - len(text)) / (len(sections) - i))
	}
	if len(contaminated)+len(found) == 0 {
		text = " Nothing was found." + text
	}
	return text
}

// A section is one sentence of a result's text.
type section struct {
	heading string
	items   []string
	unit    string
}

// within names as many of the items as fit some bytes, and at least the start of the first.
func (s section) within(room int) string {
	text := " " + s.heading + ": " + shortened(s.items[0], max(room, 100))
	for i, item := range s.items[1:] {
		if len(text)+len(item) > room {
			return text + "; and " + countOf(len(s.items)-1-i, "more "+s.unit) + "."
		}
		text += "; " + item
	}
	return text + "."
}

func gapsOf(s *nats.SampleResult) string {
	if s.Reads == 0 {
		return "has no reads"
	}
	return "at " + listOf(s.Gaps, namedGaps)
}

// listOf gives "a, b and 7 more".
func listOf(names []string, most int) string {
	text := strings.Join(sanitizeAll(names[:min(len(names), most)]), ", ")
	if len(names) > most {
		text += fmt.Sprintf(" and %d more", len(names)-most)
	}
	return text
}

func sanitizeAll(names []string) (safe []string) {
	for _, name := range names {
		safe = append(safe, sanitize(name))
	}
	return safe
}

// shortened cuts a text to some bytes, and shows that it did.
func shortened(text string, bytes int) string {
	if len(text) <= bytes {
		return text
	}
	return strings.ToValidUTF8(text[:bytes-len("…")], "") + "…"
}
