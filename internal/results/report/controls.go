package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// namedInWarning is how many findings, or controls, a sentence names.
const namedInWarning = 5

// A suspect is a finding of a negative control.
type suspect struct {
	kind tally.Kind
	name string
}

func (s *Result) setControl(kind samplesheet.Type, findings []tally.Finding) {
	s.kind = kind
	if kind.IsControl() {
		s.Control = strings.NewReplacer("no_template", "no-template", "_", " ").Replace(string(kind))
	}
	s.Contaminated = kind.IsNegative() && len(findings) > 0
	if !s.Contaminated {
		return
	}
	s.suspects = map[suspect]bool{}
	for i := range findings {
		s.suspects[suspect{findings[i].Kind, findings[i].Name}] = true
	}
}

// NoteContamination sets the Suspicion of each entry that a negative control of its run has too.
func NoteContamination(results []Result) {
	controls := slices.DeleteFunc(slices.Clone(results), func(s Result) bool { return !s.Contaminated })
	for _, result := range results {
		if result.kind.IsNegative() {
			continue
		}
		for i := range result.Entries {
			entry := &result.Entries[i]
			var names []string
			for k := range controls {
				if controls[k].Run == result.Run && controls[k].suspects[suspect{entry.Kind, entry.Name}] {
					names = append(names, controls[k].Sample)
				}
			}
			if len(names) > 0 {
				entry.Suspicion = "May be contamination, as it is also in " + listed(names, len(names), namedInWarning) + "."
			}
		}
	}
}

// Warnings has a sentence for each negative control that has a finding, and then one for each positive control that has none.
func Warnings(results []Result) []string {
	var contaminated, failed []string
	for i := range results {
		s := &results[i]
		name := s.Sample
		if results[0].Run != results[len(results)-1].Run && s.Run != "" {
			name += " of run " + ShortRun(s.Run)
		}
		if s.Contaminated {
			var names []string
			for _, entry := range s.Findings() {
				names = append(names, entry.Name)
			}
			contaminated = append(contaminated, fmt.Sprintf("Contamination: the %s %s has %s. The same findings in the run's other samples may be false.",
				s.Control, name, listed(names, s.Found, namedInWarning)))
		}
		// A positive control for a list of variants may be a strain that has none of them.
		if s.kind == samplesheet.PositiveControl && s.Found == 0 && (s.Uncovered.All || s.noSites) {
			failed = append(failed, fmt.Sprintf("Nothing is found in the positive control %s, so what other samples lack may have been missed.", name))
		}
	}
	return append(contaminated, failed...)
}

// ControlWarnings returns the report's [Warnings], and spends no time on its other samples.
func (r *Report) ControlWarnings() []string {
	controls := *r
	controls.Samples = slices.DeleteFunc(slices.Clone(r.Samples), func(s tally.Sample) bool { return !r.Sheet.TypeOf(s.Name).IsControl() })
	return Warnings(controls.Results())
}
