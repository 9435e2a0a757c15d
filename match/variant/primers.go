package variant

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/motifwatch/motifwatch/internal/decode/textfile"
	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/match/internal/reference"
	"github.com/motifwatch/motifwatch/match/motif"
)

// Limits on a primer scheme.
const (
	maxPrimers = 1_000_000
	// maxPrimer tells primers from the amplicons or inserts that schemes ship beside them.
	maxPrimer     = 120
	maxPrimerLine = 1 << 20
)

// The columns of a scheme. Those after the name are a pool, a strand, a sequence and attributes, of which any may be missing.
const (
	bedContig = iota
	bedStart
	bedEnd
	bedName
)

// A primer is a row of a scheme.
type primer struct {
	catalogue.Primer
	line     int
	sequence string
}

func (f *Files) readPrimers() ([]primer, error) {
	if f.Primers == nil {
		return nil, nil
	}
	text, err := f.open(f.Primers, f.PrimersName)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	var scheme []primer
	err = textfile.EachLine(text, maxPrimerLine, func(number int, line []byte) error {
		cells := bedCells(string(line))
		// A title or a heading has no number where a row has its start.
		isHeading := len(scheme) == 0 && (len(cells) <= bedStart || !strings.ContainsFunc(cells[bedStart], unicode.IsDigit))
		if len(cells) == 0 || isHeading {
			return nil
		}
		if len(scheme) == maxPrimers {
			return fmt.Errorf("the number of primers is %w of %d", motif.ErrLimit, maxPrimers)
		}
		p, err := parsePrimer(cells)
		p.line = number
		scheme = append(scheme, p)
		return err
	})
	if err == nil && len(scheme) == 0 {
		err = errors.New("no primers found: expected BED, with a contig, a start, an end, a name, a pool and a strand")
	}
	return scheme, err
}

// bedCells returns none for a comment or a setting for a genome browser.
func bedCells(line string) []string {
	line = strings.Trim(strings.ReplaceAll(line, `"`, ""), "\ufeff\x1a \t,;")
	cells := strings.Fields(line)
	if len(cells) == 0 || line[0] == '#' || cells[0] == "track" || cells[0] == "browser" {
		return nil
	}
	for _, delimiter := range []string{"\t", ";", ","} {
		if strings.Count(line, delimiter) >= bedName {
			cells = strings.Split(line, delimiter)
			break
		}
	}
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	return cells
}

func parsePrimer(cells []string) (p primer, err error) {
	if len(cells) <= bedName {
		return p, fmt.Errorf("it has %d columns, but a primer needs a contig, a start, an end, and a name or a strand that tells its side", len(cells))
	}
	begin, beginErr := strconv.ParseInt(cells[bedStart], 10, 48)
	end, endErr := strconv.ParseInt(cells[bedEnd], 10, 48)
	switch {
	case beginErr != nil || endErr != nil || begin < 0 || end <= begin:
		return p, fmt.Errorf("%.20q and %.20q are not a start, counted from 0, and a greater end", cells[bedStart], cells[bedEnd])
	case end-begin > maxPrimer:
		return p, fmt.Errorf("%.40q has %d bases, %w of %d for a primer: give the scheme's primers, not its amplicons or inserts", cells[bedName], end-begin, motif.ErrLimit, maxPrimer)
	}
	p.Primer = catalogue.Primer{Contig: cells[bedContig], Begin: begin, End: end}
	strand := strandOfName(cells[bedName])
	for _, cell := range cells[bedName:] {
		if cell == "+" || cell == "-" {
			strand = cell
		} else if len(cell) >= 12 && isIUPAC(strings.ToUpper(cell)) {
			p.sequence = cell
		}
	}
	if strand == "" {
		return p, fmt.Errorf("%.40q has no strand: give + or - in column 6, or put _LEFT or _RIGHT in its name", cells[bedName])
	}
	p.Minus = strand == "-"
	return p, nil
}

// strandOfName goes by the last word of a name that tells a side.
func strandOfName(name string) string {
	words := strings.FieldsFunc(strings.ToUpper(name), func(r rune) bool { return !unicode.IsLetter(r) })
	for _, word := range slices.Backward(words) {
		switch word {
		case "LEFT", "F", "FW", "FWD", "FORWARD":
			return "+"
		case "RIGHT", "R", "RV", "REV", "REVERSE":
			return "-"
		}
	}
	return ""
}

// placePrimers checks a scheme against the reference. One genome goes by several names, as MN908947.3 is NC_045512.2,
// so a scheme for one contig is taken to be for a reference of one contig.
func (f *Files) placePrimers(scheme []primer, genome *reference.Excerpt, loci []catalogue.Stretch) ([]catalogue.Primer, error) {
	if len(scheme) == 0 {
		return nil, nil
	}
	named := scheme[0].Contig
	renamed := genome.Only() != nil && genome.Contig(named) == nil && !slices.ContainsFunc(scheme, func(p primer) bool { return p.Contig != named })
	var (
		primers         []catalogue.Primer
		strays, misfits tally
		fitting         int
	)
	for _, p := range scheme {
		contig := genome.Contig(p.Contig)
		if renamed {
			contig = genome.Only()
		}
		if contig == nil {
			strays.addLine(p.line)
			continue
		}
		if p.End > contig.Length {
			return nil, fmt.Errorf("line %d: position %d is past the %d bases that %q has in %s", p.line, p.End, contig.Length, contig.Name, f.ReferenceName)
		}
		// Only the bases near variants are at hand.
		bases, err := contig.Bases(p.Begin, p.End)
		switch {
		case err != nil || p.sequence == "":
		case p.fits(bases):
			fitting++
		default:
			misfits.addLine(p.line)
		}
		p.Contig = contig.Name
		primers = append(primers, p.Primer)
	}
	warn := func(message string) { f.warnOf(f.PrimersName, message) }
	switch {
	case len(primers) == 0:
		return nil, fmt.Errorf("line %d: %w", scheme[0].line, genome.Missing(named))
	case misfits.count > fitting && renamed:
		return nil, fmt.Errorf("%s: the primers are for %.100q, and their sequences do not fit %q of %s", misfits.first[0], named, primers[0].Contig, f.ReferenceName)
	case renamed:
		warn(fmt.Sprintf("took its contig %.100q to be %q, the only one of %s", named, primers[0].Contig, f.ReferenceName))
	case !shareContig(primers, loci):
		warn("no primer is on a contig that has a variant, so nothing is masked")
	}
	strays.report(warn, "primer", "skipped %s on contigs that the reference lacks (%s)")
	misfits.report(warn, "primer", "the reference has other bases at the positions of %s, so the scheme may be for another one (%s)")
	return primers, nil
}

// fits reports whether the primer's 3' end is much like the reference. It may have a tail, or be made for a mutant, and some schemes write it on the plus strand.
func (p *primer) fits(bases []byte) bool {
	length := min(len(bases), len(p.sequence))
	var forward, reverse int
	for i := 1; i <= length; i++ {
		set := alphabet.SetOf(p.sequence[len(p.sequence)-i])
		if set&alphabet.SetOf(bases[len(bases)-i]) != 0 {
			forward++
		}
		if alphabet.Complement(set)&alphabet.SetOf(bases[i-1]) != 0 {
			reverse++
		}
	}
	return 3*max(forward, reverse) >= 2*length
}

func shareContig(primers []catalogue.Primer, loci []catalogue.Stretch) bool {
	contigs := map[string]bool{}
	for _, locus := range loci {
		contigs[locus.Contig] = true
	}
	return slices.ContainsFunc(primers, func(p catalogue.Primer) bool { return contigs[p.Contig] })
}
