// Package panel opens the motifs, targets and variants that the settings name, and compiles them.
package panel

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/match/variant"
)

// A loader reads the files of one search.
type loader struct {
	*config.Search
	skipBad bool
	warn    func(message string)
	// Unless these are set, variants and long targets are searched for as motifs.
	placesVariants, placesTargets bool

	variants *match.Catalogue
	motifs   []motif.Motif
}

// Compile reads the patterns, the variants, the motif files and the targets, in that order, and tells warn what was passed
// over or assumed, and what will probably not do what was meant. With skipBad, a variant that does not fit the reference is passed over.
func Compile(ctx context.Context, s *config.Search, skipBad bool, warn func(message string)) (*match.Matcher, error) {
	hasThreshold := s.Options.Z != 0 || s.Options.AutoZ || s.Options.Mismatches > 0 || s.NoMismatches
	onlyVariants := len(s.Patterns)+len(s.MotifFiles)+len(s.Targets) == 0
	l := loader{Search: s, skipBad: skipBad, warn: warn, placesVariants: !hasThreshold || !onlyVariants, placesTargets: !hasThreshold}
	matcher, err := l.compile(ctx)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), config.Usage(err))
	}
	l.warnOfIdleFlags(matcher)
	for _, warning := range matcher.Warnings() {
		warn(warning)
	}
	return matcher, nil
}

// UnplacedFingerprint returns the fingerprint that the same settings had while variants and targets were searched for as motifs,
// all with one threshold. It is empty if they were not valid then. It takes long for a large list.
func UnplacedFingerprint(ctx context.Context, s *config.Search) string {
	l := loader{Search: s, warn: func(string) {}}
	matcher, err := l.compile(ctx)
	if err != nil {
		return ""
	}
	return matcher.UngroupedFingerprint()
}

func (l *loader) compile(ctx context.Context) (*match.Matcher, error) {
	if err := l.load(ctx); err != nil {
		return nil, err
	}
	o := l.Options
	o.Wording, o.NoGaps = option.Flags, l.NoGaps
	if l.NoMismatches && o.Z == 0 && !o.AutoZ {
		o.Z, o.PValue = match.DefaultZ, cmp.Or(o.PValue, match.DefaultPValue)
	}
	return match.CompileWith(l.variants, l.motifs, o)
}

func (l *loader) warnOfIdleFlags(matcher *match.Matcher) {
	o, places := &l.Options, matcher.Layout() != nil
	competing := o.Best || places || slices.ContainsFunc(l.motifs, func(m motif.Motif) bool { return m.Allele })
	if o.MinConfidence != 0 && !competing {
		l.warn("--min-confidence is for motifs that compete, and none does: give --best")
	}
	if o.MinIdentity != 0 && !places {
		l.warn("--min-identity is for reads that are placed on variants or on long targets, and there are none: sequences go by -z")
	}
	forPValues := o.PValue > 0 || o.Pseudocount > 0 || len(o.Background) > 0
	if forPValues && !slices.ContainsFunc(l.motifs, func(m motif.Motif) bool { return len(m.Counts) > 0 }) {
		l.warn("--pvalue, --background and --pseudocount are for matrices, and there are none: sequences go by -z")
	}
}

func (l *loader) load(ctx context.Context) (err error) {
	reading := l.Reading
	reading.Warn, reading.Wording = l.warn, option.Flags
	if l.Reference != "" {
		reference, err := os.Open(l.Reference)
		if err != nil {
			return fmt.Errorf("--reference: %w", err)
		}
		defer reference.Close()
		reading.Reference, reading.ReferenceName = reference, l.Reference
	}
	l.motifs, err = parsePatterns(l.Patterns, l.warn)
	if err == nil && l.Variants != "" {
		err = l.loadVariants(ctx, reading)
	}
	for i := 0; err == nil && i < len(l.MotifFiles); i++ {
		l.motifs, err = appendFile(l.motifs, l.MotifFiles[i], reading)
	}
	reading.Loci = l.placesTargets
	firstOfTargets := len(l.motifs)
	for i := 0; err == nil && i < len(l.Targets); i++ {
		l.motifs, err = appendTarget(l.motifs, l.Targets[i], reading)
	}
	for i := firstOfTargets; i < len(l.motifs); i++ {
		l.motifs[i].Marker = !l.motifs[i].Locus
	}
	if err == nil && l.TargetTable != "" {
		err = assignTargets(l.motifs, l.TargetTable, reading)
	}
	return err
}

func (l *loader) loadVariants(ctx context.Context, reading motif.Options) (err error) {
	files := variant.Files{
		VCFName: l.Variants, Reference: reading.Reference, ReferenceName: reading.ReferenceName, AnnotationName: l.Annotation, PrimersName: l.Primers,
		NameField: l.NameField, SkipBad: l.skipBad, Warn: l.warn, Wording: option.Flags,
	}
	for _, named := range []struct {
		flag, path string
		reader     *io.Reader
	}{{"--variants", l.Variants, &files.VCF}, {"--annotation", l.Annotation, &files.Annotation}, {"--primers", l.Primers, &files.Primers}} {
		if named.path == "" {
			continue
		}
		file, err := os.Open(named.path)
		if err != nil {
			return fmt.Errorf("%s: %w", named.flag, err)
		}
		defer file.Close()
		*named.reader = file
	}
	if files.VCF, files.VCFName, err = asText(files.VCF, files.VCFName, l.warn); err != nil {
		return err
	}
	if l.placesVariants {
		l.variants, err = variant.Load(ctx, files)
		return err
	}
	alleles, err := variant.Read(ctx, files)
	l.motifs = append(l.motifs, alleles...)
	return err
}
