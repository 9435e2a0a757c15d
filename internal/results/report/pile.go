package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/match"
)

const (
	// alleleFlank is how many bases the hit of a placed allele has on each side of it, unless its read ends there.
	alleleFlank = 15
	pileReads   = 12
	pileWidth   = 2000
	mostDeleted = 60
	// sureQuality is the least Phred quality that is not drawn faint.
	sureQuality = 20
)

// A Pile is some reads under the allele or motif that they have.
type Pile struct {
	Lines []Line `json:"lines"`
	// Reads counts the lines that are reads.
	Reads   int    `json:"reads"`
	Caption string `json:"caption"`
}

// A Line is the reference, the allele or a read. A pile's lines have one letter for each of its columns.
type Line struct {
	Label string `json:"label"`
	Title string `json:"title"`
	Runs  []Run  `json:"runs"`
}

// A Run is neighbouring bases that look alike. Look has some of the words mark, doubt, differs and after-insertion.
type Run struct {
	Bases string `json:"bases"`
	Look  string `json:"look,omitempty"`
}

func (l *Line) add(base byte, looks ...string) {
	look := strings.Join(strings.Fields(strings.Join(looks, " ")), " ")
	if last := len(l.Runs) - 1; last >= 0 && l.Runs[last].Look == look && !strings.Contains(look, "after-insertion") {
		l.Runs[last].Bases += string(base)
		return
	}
	l.Runs = append(l.Runs, Run{string(base), look})
}

// A frame is the pattern that a pile's reads lie under. Its allele goes from begin up to end, if that is known.
type frame struct {
	pattern, reference string
	begin, end         int
	// deleted has the bases that the reference has before begin, if they are known and few.
	deleted string
}

// open appends a line's columns for the deleted bases, if they come before some column.
func (f *frame) open(line *Line, column int, bases, look string) {
	if column != f.begin {
		return
	}
	for i := range len(f.deleted) {
		line.add(bases[i%len(bases)], look)
	}
}

func (f *frame) mark(column int) string {
	if f.begin <= column && column < f.end {
		return "mark"
	}
	return ""
}

// pileOf returns nil if no hit spells anything. The record is nil unless the hits are of a placed allele.
func pileOf(hits []match.Hit, record *calls.Record) *Pile {
	hits = slices.DeleteFunc(slices.Clone(hits), func(h match.Hit) bool { return h.Pattern == "" || h.Matched == "" || len(h.Pattern) > pileWidth })
	if len(hits) == 0 {
		return nil
	}
	f, p := frameOf(hits, record), new(Pile)
	heading := func(label, bases, deleted string) {
		line := Line{Label: label}
		for column := range len(bases) {
			f.open(&line, column, deleted, "mark")
			line.add(bases[column], f.mark(column))
		}
		p.Lines = append(p.Lines, line)
	}
	if f.reference != "" {
		heading("reference", f.reference, f.deleted)
	}
	if record != nil {
		heading("allele", f.pattern, "-")
	} else {
		heading("motif", f.pattern, "-")
	}
	seen := map[string]bool{}
	for i := range hits {
		offset := strings.Index(f.pattern, hits[i].Pattern)
		if offset >= 0 && !seen[hits[i].Record] && len(seen) < pileReads {
			seen[hits[i].Record] = true
			line := f.lineOf(&hits[i], offset)
			line.Label = fmt.Sprintf("read %d %s", len(seen), hits[i].Strand)
			p.Lines = append(p.Lines, line)
		}
	}
	p.Reads, p.Caption = len(seen), p.caption()
	return p
}

// caption explains those looks that the pile has.
func (p *Pile) caption() string {
	caption := "+ and - are the strands."
	for _, look := range [...][2]string{
		{"mark", "Red marks where the variant lies."},
		{"doubt", fmt.Sprintf("Faint bases have a quality under %d.", sureQuality)},
		{"differs", "Orange bases differ or are missing."},
		{"after-insertion", "A purple line stands for extra bases."},
	} {
		has := func(run Run) bool { return strings.Contains(run.Look, look[0]) }
		if slices.ContainsFunc(p.Lines, func(l Line) bool { return slices.ContainsFunc(l.Runs, has) }) {
			caption += " " + look[1]
		}
	}
	return caption
}

// frameOf takes the pattern that holds most of the others, since a read may end in a flank, or have another of a name's records.
func frameOf(hits []match.Hit, record *calls.Record) (f frame) {
	most, equal := 0, 0
	for i := range hits {
		held, same := 0, 0
		for k := range hits {
			if strings.Contains(hits[i].Pattern, hits[k].Pattern) {
				held++
			}
			if hits[i].Pattern == hits[k].Pattern {
				same++
			}
		}
		if held > most {
			f.pattern, most, equal = hits[i].Pattern, held, same
		}
	}
	if record == nil {
		return f
	}
	ref, alt := trimmed(strings.ToUpper(record.RefBases), strings.ToUpper(record.AltBases))
	inner := len(f.pattern) - 2*alleleFlank
	switch {
	case len(ref) == len(alt):
		if inner == len(alt) && strings.HasPrefix(f.pattern[alleleFlank:], alt) {
			f.begin, f.end = alleleFlank, alleleFlank+inner
			f.reference = f.pattern[:f.begin] + ref + f.pattern[f.end:]
		}
	// An indel's pattern takes in the repeat that it lies in, so only two equal ones show that its flanks are whole.
	case equal < 2 || inner < len(alt):
	case ref == "":
		f.begin, f.end = alleleFlank, alleleFlank+len(alt)
		f.reference = f.pattern[:f.begin] + strings.Repeat("-", len(alt)) + f.pattern[f.end:]
	case len(ref) <= mostDeleted && isLeftmostDeletion(record, f.pattern[alleleFlank-1]):
		f.begin, f.end, f.reference, f.deleted = alleleFlank, alleleFlank, f.pattern, ref
	default:
		f.begin, f.end = alleleFlank-1, alleleFlank+inner+1
	}
	return f
}

// isLeftmostDeletion reports whether a record deletes what follows some base, and cannot be moved left. A hit's deletion lies there too.
func isLeftmostDeletion(record *calls.Record, before byte) bool {
	ref := strings.ToUpper(record.RefBases)
	return strings.EqualFold(record.AltBases, string(before)) && len(ref) > 1 && ref[0] == before && ref[len(ref)-1] != before
}

// trimmed leaves out the bases with which two alleles both end or begin.
func trimmed(ref, alt string) (string, string) {
	for ref != "" && alt != "" && ref[len(ref)-1] == alt[len(alt)-1] {
		ref, alt = ref[:len(ref)-1], alt[:len(alt)-1]
	}
	for ref != "" && alt != "" && ref[0] == alt[0] {
		ref, alt = ref[1:], alt[1:]
	}
	return ref, alt
}

// lineOf lays a hit under the frame, in which its own pattern has some offset.
func (f *frame) lineOf(hit *match.Hit, offset int) Line {
	line := Line{Title: fmt.Sprintf("%s, %d to %d", hit.Record, hit.Start, hit.End)}
	for column := range offset {
		f.open(&line, column, " ", "")
		line.add(' ')
	}
	column, inRead, inserted := offset, 0, ""
	for _, operation := range operations(hit) {
		if column >= len(f.pattern) || operation != 'D' && inRead >= len(hit.Matched) {
			break
		}
		if operation == 'I' {
			inserted = "after-insertion"
			inRead++
			continue
		}
		f.open(&line, column, "-", "mark")
		if operation == 'D' {
			line.add('-', "differs", inserted)
		} else {
			base, look, doubt := hit.Matched[inRead], f.mark(column), ""
			if wanted := f.pattern[column]; base != wanted && strings.IndexByte("ACGT", wanted) >= 0 {
				look = "differs"
			}
			if inRead < len(hit.Quality) && hit.Quality[inRead] < '!'+sureQuality {
				doubt = "doubt"
			}
			line.add(base, look, doubt, inserted)
			inRead++
		}
		inserted = ""
		column++
	}
	return line
}

// operations spells out a hit's CIGAR, with a letter for each step.
func operations(hit *match.Hit) (steps []byte) {
	if hit.CIGAR == "" {
		return slices.Repeat([]byte{'M'}, len(hit.Matched))
	}
	length := 0
	for _, c := range []byte(hit.CIGAR) {
		if '0' <= c && c <= '9' {
			length = min(10*length+int(c-'0'), pileWidth)
			continue
		}
		steps = append(steps, slices.Repeat([]byte{c}, length)...)
		length = 0
	}
	return steps
}
