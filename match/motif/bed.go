package motif

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/reference"
)

// The columns of BED. A primer scheme has its pool in place of the score, and may add each primer's sequence.
const (
	bedContig = iota
	bedStart
	bedEnd
	bedName
	bedScore
	bedStrand
)

// bedRecord returns a line's cells, or none if it is blank, a comment or a setting for a genome browser.
func bedRecord(number int, line string) record {
	cells := strings.Split(line, "\t")
	if len(cells) <= bedEnd {
		cells = strings.Fields(line)
	}
	if first, _ := firstWord(line); first == "" || first[0] == '#' || first == "track" || first == "browser" {
		cells = nil
	}
	for i := range cells {
		cells[i] = trim(cells[i])
	}
	return record{number, cells}
}

func (r *record) interval() (begin, end int64, ok bool) {
	begin, beginErr := strconv.ParseInt(r.cell(bedStart), 10, 48)
	end, endErr := strconv.ParseInt(r.cell(bedEnd), 10, 48)
	return begin, end, beginErr == nil && endErr == nil && 0 <= begin && begin < end
}

// isBED goes by the first row. A matrix has numbers in the same columns, and a table may have a name, a start, an end and a sequence.
func (f *file) isBED(text string) bool {
	for number, line := range lines(text) {
		r := bedRecord(number, line)
		if len(r.cells) == 0 {
			continue
		}
		if _, _, ok := r.interval(); !ok || isLongSequence(r.cell(bedContig)) || isSequence(r.cell(bedName)) {
			return false
		}
		stranded := slices.Contains([]string{"+", "-", "."}, r.cell(bedStrand)) && !isSequence(r.cell(bedScore))
		bare := len(r.cells) == bedName && !isLabel(r.cells[0]) && countNumbers(r.cells) == 2 && !isSequence(r.cells[0])
		return strings.Contains(strings.ToLower(f.name)+".", ".bed.") || stranded || bare ||
			!isMatrixRow(line) && !slices.ContainsFunc(r.cells, isSequence) && len(r.cells) > bedName && !isNucleic(r.cells[bedName])
	}
	return false
}

// readBED takes each row's own sequence, or else cuts it from the reference, on the row's strand.
func (f *file) readBED(text string) error {
	var regions []reference.Region
	for number, line := range lines(text) {
		r := bedRecord(number, line)
		if len(r.cells) == 0 {
			continue
		}
		begin, end, ok := r.interval()
		if !ok {
			return errorAt(number, "%s is no row of BED, which has a contig, a start from 0 and a greater end", quote(line))
		}
		name := r.cell(bedName)
		if name == "" || name == "." {
			name = r.cells[bedContig] + ":" + strconv.FormatInt(begin+1, 10) + "-" + r.cells[bedEnd]
		}
		own := slices.DeleteFunc(slices.Clone(r.cells[min(bedScore, len(r.cells)):]), func(cell string) bool { return !isSequence(cell) && !hasBaseRun(cell) })
		switch {
		case len(own) > 1:
			return errorAt(number, "%s has %d sequences, but a row of BED is one motif", quote(name), len(own))
		case len(own) == 0 && f.options.Reference == nil:
			return errorAt(number, "%s %w", quote(name), ErrNoReference)
		case len(own) == 0 && end-begin > MaxLength:
			return errorAt(number, "%s has %d positions, %w of %d", quote(name), end-begin, ErrLimit, MaxLength)
		case len(own) == 0:
			if err := f.countCells(number, int(end-begin)/basesPerCell); err != nil {
				return err
			}
			// Older primer schemes give the strand only in the name.
			minus := r.cell(bedStrand) == "-" || r.cell(bedStrand) == "" && strings.Contains(name, "_RIGHT")
			regions = append(regions, reference.Region{Contig: r.cells[bedContig], Begin: begin, End: end, Line: number, Take: f.filling(len(f.motifs), minus)})
		}
		if err := f.addSequence(number, Motif{Name: name}, cmp.Or(append(own, "N")...)); err != nil {
			return err
		}
	}
	if len(regions) == 0 {
		return nil
	}
	_, _ = f.options.Reference.Seek(0, io.SeekStart) // A pipe cannot seek, but serves once.
	return reference.File{Reader: f.options.Reference, Name: f.options.ReferenceName}.Fetch(context.Background(), regions, 0)
}

// basesPerCell lets the limit on cells bound the bases that a short file can ask for.
const basesPerCell = 16

// filling returns the function that gives the i-th motif its bases.
func (f *file) filling(i int, minus bool) func(_, bases, _ []byte) error {
	return func(_, bases, _ []byte) error {
		if minus {
			slices.Reverse(bases)
			for j, letter := range bases {
				bases[j] = alphabet.Codes[alphabet.Complement(alphabet.SetOf(letter))]
			}
		}
		f.motifs[i].Sequence = string(bases)
		return nil
	}
}
