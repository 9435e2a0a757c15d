// Package variant turns a VCF and its reference into motifs: one for each allele, between its flanks.
package variant

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/motifwatch/motifwatch/match/motif"
)

// Files are a VCF and the FASTA that it refers to, each plain or compressed. Errors call them by these names.
type Files struct {
	VCF     io.Reader
	VCFName string
	// Reference is read twice, and never held in memory.
	Reference     io.ReadSeeker
	ReferenceName string
	// Warn, if set, is told of records that were skipped, and of sites that may give wrong calls.
	Warn func(message string)
}

// Read returns the [motif.Alleles] of each site, in the order of the VCF. The records at one position are a
// site, named by its ID or else CHROM_POS. Its motifs have 15 bases on each side, or more where an
// insertion or deletion lies in a repeat. Other substitutions of the file that fall there become IUPAC codes.
func Read(ctx context.Context, f Files) ([]motif.Motif, error) {
	sites, err := readVCF(f.VCF, f.warn)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.VCFName, err)
	}
	if err := f.findFlanks(ctx, sites); err != nil {
		return nil, err
	}
	sites = f.usable(sites)
	if len(sites) == 0 {
		return nil, fmt.Errorf("%s: no variant can be searched for", f.VCFName)
	}
	if err := f.warnOfRepeats(ctx, sites); err != nil {
		return nil, err
	}
	codeSubstitutions(sites)
	var motifs []motif.Motif
	for _, s := range sites {
		motifs = append(motifs, motif.Alleles(s.name, string(s.left), s.alleles, string(s.right))...)
	}
	return motifs, nil
}

func (f *Files) warn(message string) {
	if f.Warn != nil {
		f.Warn(f.VCFName + ": " + message)
	}
}

// A tally counts the records or sites of which one thing is to be said, and keeps the first few.
type tally struct {
	count int
	first []string
}

func (t *tally) add(example string) {
	t.count++
	if t.count <= 3 {
		t.first = append(t.first, example)
	}
}

// report warns once for all. The format takes the count, as in "2 sites", and then the examples.
func (t *tally) report(warn func(string), noun, format string) {
	if t.count == 0 {
		return
	}
	if t.count > 1 {
		noun += "s"
	}
	examples := strings.Join(t.first, ", ")
	if t.count > len(t.first) {
		examples += ", ..."
	}
	warn(fmt.Sprintf(format, fmt.Sprint(t.count, " ", noun), examples))
}
