// Package variant turns a VCF and its reference into motifs: one for each allele, between its flanks.
package variant

import (
	"context"
	"fmt"
	"io"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match/motif"
)

// Files are a VCF and the FASTA that it refers to, each plain or compressed. Errors call them by these names.
type Files struct {
	VCF     io.Reader
	VCFName string
	// Reference is read twice, and never held in memory.
	Reference     io.ReadSeeker
	ReferenceName string
	// NameField, if set, is the INFO key or the table's column that names each record, or ID. Records with one name are one allele.
	NameField string
	// SkipBad passes over a record that disagrees with the reference, with a warning in place of an error.
	SkipBad bool
	// Annotation, if set, is the GFF3 that has the genes of changes such as S:N501Y.
	Annotation     io.Reader
	AnnotationName string
	// Primers, if set, is a primer scheme as BED.
	Primers     io.Reader
	PrimersName string
	// Wording is for the motifwatch command, whose warnings name flags in place of fields. Leave it unset.
	Wording option.Wording
	// Warn, if set, is told of records that were skipped, and of sites that may give wrong calls.
	Warn func(message string)
}

// Read returns the [motif.Alleles] of each site, in the order of the VCF. The records at one position are a
// site, named by its ID or else CHROM_POS. Its motifs have 15 bases on each side, or more where an
// insertion or deletion lies in a repeat. Other substitutions of the file that fall there become IUPAC codes.
// Motifs cannot honour NameField, Annotation or Primers, so it refuses them.
func Read(ctx context.Context, f Files) ([]motif.Motif, error) {
	if err := f.refusePlacingFields(); err != nil {
		return nil, err
	}
	sites, err := f.readSites()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.VCFName, err)
	}
	sites, err = f.findFlanks(ctx, sites)
	if err != nil {
		return nil, err
	}
	sites = f.usable(sites)
	if len(sites) == 0 {
		return nil, fmt.Errorf("%s: no variant can be searched for", f.VCFName)
	}
	if err := f.warnOfRepeats(ctx, sites); err != nil {
		return nil, err
	}
	f.warnOfCrowding(sites, codeSubstitutions(sites))
	var motifs []motif.Motif
	for _, s := range sites {
		motifs = append(motifs, motif.Alleles(s.name, string(s.left), s.alleles, string(s.right))...)
	}
	return motifs, nil
}

func (f *Files) refusePlacingFields() error {
	var field option.Name
	switch {
	case f.NameField != "":
		field = option.NameField
	case f.Annotation != nil:
		field = option.Annotation
	case f.Primers != nil:
		field = option.Primers
	default:
		return nil
	}
	return option.Errorf("%s: %v %w", f.VCFName, field, errNeedsPlacing)
}

var errNeedsPlacing = option.Errorf("needs reads to be placed, which they are not in a search for motifs, with %v or %v", option.Z, option.Mismatches)

func (f *Files) warn(message string) {
	f.warnOf(f.VCFName, message)
}

func (f *Files) warnOf(fileName, message string) {
	if f.Warn != nil {
		f.Warn(fileName + ": " + message)
	}
}
