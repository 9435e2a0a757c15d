package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

const (
	textWidth = 110
	// textFindings and textDoubts bound a sample's lines on a terminal.
	textFindings = 100
	textDoubts   = 10
	// widestName keeps one long name from pushing all the figures aside.
	widestName = 40
)

// margin is the room that [lead] takes.
const margin = "                 "

func lead(word tally.Status) string { return fmt.Sprintf("  %-15s", word) }

func (s *Result) heading() string {
	heading := title(tally.Sample{Run: s.Run, Name: s.Sample}) + ": " + counted(s.Reads, "read")
	switch {
	case s.Contaminated:
		return heading + ", " + s.Control + ", CONTAMINATION"
	case s.Control != "":
		return heading + ", " + s.Control
	}
	return heading
}

func (s *Result) writeText(out io.Writer) {
	if s.Nothing != "" {
		fmt.Fprintln(out, " ", s.Nothing)
	}
	shown := s.Cut(textFindings)
	if s.Found <= textFindings {
		shown = s.Cut(s.Found + textDoubts)
	}
	var names, figures int
	for _, entry := range shown.Entries {
		names = max(names, min(utf8.RuneCountInString(output.Printable(entry.Name)), widestName))
		figures = max(figures, len(entry.Evidence))
	}
	for _, entry := range shown.Entries {
		line := fmt.Sprintf("%s%-*s  %-*s  %s", lead(entry.Status), names, output.Printable(entry.Name), figures, entry.Evidence, output.Printable(entry.Where))
		fmt.Fprintln(out, strings.TrimRight(line, " "))
		if note := entry.Why + " " + entry.Suspicion; note != " " {
			writeWrapped(out, margin+"  ", margin+"  ", note)
		}
	}
	switch {
	case s.Found > textFindings:
		fmt.Fprintf(out, "%sand %d more, which --status found lists\n", lead(tally.Found), s.Found-textFindings)
	case shown.LeftOut > 0:
		fmt.Fprintf(out, "%sand %d more that are not findings\n", margin, shown.LeftOut)
	}
	if s.Traces != "" {
		writeWrapped(out, lead(tally.Trace), margin, s.Traces)
	}
	if s.Uncovered.Amount != "" {
		fmt.Fprintln(out, lead(tally.NotCovered)+s.Uncovered.Amount)
	}
	for _, line := range s.Uncovered.Lines {
		writeWrapped(out, margin, margin+"  ", line)
	}
}

// writeKey explains those words that the results have.
func (r *Report) writeKey(out io.Writer, results []Result) {
	for _, term := range r.Key() {
		if slices.ContainsFunc(results, func(s Result) bool { return s.has(tally.Status(term.Word)) }) {
			writeWrapped(out, term.Word+": ", "  ", strings.ToLower(term.Meaning[:1])+term.Meaning[1:])
		}
	}
}

func (s *Result) has(word tally.Status) bool {
	switch word {
	case tally.Trace:
		return s.Traces != ""
	case tally.NotCovered:
		return s.Uncovered.Amount != ""
	}
	return slices.ContainsFunc(s.Entries, func(e Entry) bool { return e.Status == word })
}

// writeWrapped breaks a text at spaces, but not inside brackets or before them. The first line has one lead, and the others another.
func writeWrapped(out io.Writer, first, later, text string) {
	var pieces []string
	open := false
	for word := range strings.FieldsSeq(output.Printable(text)) {
		if len(pieces) > 0 && (open || word[0] == '(') {
			pieces[len(pieces)-1] += " " + word
		} else {
			pieces = append(pieces, word)
		}
		open = (open || word[0] == '(') && !strings.Contains(word, ")")
	}
	line := first
	for i, piece := range pieces {
		switch {
		case i == 0:
			line += piece
		case utf8.RuneCountInString(line+piece) < textWidth:
			line += " " + piece
		default:
			fmt.Fprintln(out, line)
			line = later + piece
		}
	}
	fmt.Fprintln(out, line)
}
