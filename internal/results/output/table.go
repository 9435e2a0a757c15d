package output

import (
	"strconv"
	"unicode/utf8"

	"github.com/rivo/uniseg"

	"github.com/motifwatch/motifwatch/match"
)

// The columns of a table.
const (
	recordColumn = iota
	motifColumn
	strandColumn
	startColumn
	endColumn
	motifStartColumn
	motifEndColumn
	identityColumn
	probColumn
	confidenceColumn
	scoreColumn
	pValueColumn
	matchedColumn
	cigarColumn
	sampleColumn
	siteColumn
	targetColumn
	columnCount
)

var headings = [columnCount]string{"record", "motif", "strand", "start", "end", "from", "to", "identity", "prob", "confidence", "score", "p-value", "matched", "cigar", "sample", "site", "target"}

const (
	// A longer cell pushes its own row out of line, not every row.
	maxWidth = 64
	// Calls below these Phred qualities are marked.
	uncertainQuality = 20
	poorQuality      = 10

	bold, red, yellow, plain = "\x1b[1m", "\x1b[31m", "\x1b[33m", "\x1b[0m"
)

// A table lines up hits as they come. It cannot know the rows ahead, so its columns only
// ever widen, and one appears when a hit first has something for it.
type table struct {
	mark, color bool
	widths      [columnCount]int
	// headed are the widths when the heading was last written.
	headed  [columnCount]int
	scratch []byte
}

// fit widens the columns for some hits, and appends the heading if the last no longer serves.
func (t *table) fit(dst []byte, hits []match.Hit) []byte {
	for i := range hits {
		for column := range columnCount {
			t.scratch = appendValue(t.scratch[:0], column, &hits[i])
			if len(t.scratch) > 0 {
				t.widths[column] = max(t.widths[column], len(headings[column]), min(width(t.scratch), maxWidth))
			}
		}
	}
	if !t.outgrown() {
		return dst
	}
	t.headed = t.widths
	if t.color {
		dst = append(dst, bold...)
	}
	dst = t.appendLine(dst, nil)
	if t.color {
		dst = append(dst, plain...)
	}
	return append(dst, '\n')
}

func (t *table) outgrown() bool {
	const tolerableDrift = 3
	drift := 0
	for column, was := range t.headed {
		drift += t.widths[column] - was
	}
	return drift > tolerableDrift
}

// appendLine appends a hit's row, or the heading for nil.
func (t *table) appendLine(dst []byte, hit *match.Hit) []byte {
	const gutter = 2
	spaces := 0
	for column, room := range t.widths {
		if room == 0 {
			continue
		}
		if hit == nil {
			t.scratch = append(t.scratch[:0], headings[column]...)
		} else {
			t.scratch = appendValue(t.scratch[:0], column, hit)
		}
		before, after := 0, max(room-width(t.scratch), 0)
		if startColumn <= column && column <= pValueColumn {
			before, after = after, before
		}
		for range spaces + before {
			dst = append(dst, ' ')
		}
		if column == matchedColumn && hit != nil && t.mark && len(hit.Quality) == len(t.scratch) {
			dst = t.appendMarked(dst, t.scratch, hit.Quality)
		} else {
			dst = append(dst, t.scratch...)
		}
		spaces = after + gutter
	}
	return dst
}

func appendValue(dst []byte, column int, hit *match.Hit) []byte {
	switch byPValue := hit.ByPValue(); {
	case column == recordColumn:
		return appendPrintable(dst, hit.Record)
	case column == motifColumn:
		return appendPrintable(dst, hit.Motif)
	case column == strandColumn:
		return append(dst, strandOf(hit))
	case column == startColumn:
		return strconv.AppendInt(dst, hit.Start, 10)
	case column == endColumn:
		return strconv.AppendInt(dst, hit.End, 10)
	case column == motifStartColumn && hit.MotifEnd > 0:
		return strconv.AppendInt(dst, hit.MotifStart, 10)
	case column == motifEndColumn && hit.MotifEnd > 0:
		return strconv.AppendInt(dst, hit.MotifEnd, 10)
	case column == identityColumn && hit.MotifEnd > 0:
		return strconv.AppendFloat(dst, hit.Identity, 'f', 3, 64)
	case column == probColumn && !byPValue && hit.Prob >= 0.001:
		return strconv.AppendFloat(dst, hit.Prob, 'f', 4, 64)
	case column == probColumn && !byPValue:
		return strconv.AppendFloat(dst, hit.Prob, 'e', 1, 64)
	case column == confidenceColumn && hit.Confidence > 0:
		return strconv.AppendFloat(dst, hit.Confidence, 'f', 4, 64)
	case column == siteColumn:
		return appendPrintable(dst, hit.Site)
	case column == targetColumn:
		return appendPrintable(dst, hit.Target)
	case column == scoreColumn && byPValue:
		return strconv.AppendFloat(dst, hit.Score, 'f', 2, 64)
	case column == pValueColumn && byPValue:
		return strconv.AppendFloat(dst, hit.PValue, 'e', 1, 64)
	case column == matchedColumn:
		return appendPrintable(dst, hit.Matched)
	case column == cigarColumn:
		return appendPrintable(dst, hit.CIGAR)
	case column == sampleColumn:
		return appendPrintable(dst, hit.Sample)
	}
	return dst
}

func (t *table) appendMarked(dst, letters []byte, qualities string) []byte {
	current := plain
	for i, letter := range letters {
		style := plain
		if quality := int(qualities[i]) - '!'; quality < uncertainQuality && 'A' <= letter && letter <= 'Z' {
			letter, style = letter-'A'+'a', yellow
			if quality < poorQuality {
				style = red
			}
		}
		if t.color && style != current {
			dst, current = append(dst, style...), style
		}
		dst = append(dst, letter)
	}
	if current != plain {
		dst = append(dst, plain...)
	}
	return dst
}

// width counts the cells that text takes on a terminal.
func width(text []byte) int {
	if utf8.RuneCount(text) == len(text) {
		return len(text)
	}
	return uniseg.StringWidth(string(text))
}
