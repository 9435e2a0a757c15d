// Package panel opens the motifs that the settings name, and compiles them.
package panel

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/match/variant"
)

// Compile reads the patterns, the variants and the motif files, in that order, and tells warn
// what was passed over or assumed, and what will probably not do what was meant.
func Compile(ctx context.Context, s *config.Search, warn func(message string)) (*match.Matcher, error) {
	motifs, err := load(ctx, s, warn)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), config.Usage(err))
	}
	o := s.Options
	o.Wording = option.Flags
	competing := o.Best || slices.ContainsFunc(motifs, func(m motif.Motif) bool { return m.Allele })
	switch {
	case !competing && o.MinConfidence != 0:
		warn("--min-confidence is for motifs that compete, and none does: give --best")
	case !competing || o.Z != 0 || o.AutoZ || o.Mismatches > 0:
	case s.NoMismatches:
		o.Z, o.PValue = match.DefaultZ, cmp.Or(o.PValue, match.DefaultPValue)
	case s.NoGaps:
		o.AutoZ, o.PValue = true, cmp.Or(o.PValue, match.DefaultPValue)
	}
	forPValues := s.Options.PValue > 0 || o.Pseudocount > 0 || len(o.Background) > 0
	if forPValues && !slices.ContainsFunc(motifs, func(m motif.Motif) bool { return len(m.Counts) > 0 }) {
		warn("--pvalue, --background and --pseudocount are for matrices, and there are none: sequences go by -z")
	}
	matcher, err := match.Compile(motifs, o)
	if err != nil {
		return nil, config.Usage(err)
	}
	for i, m := range matcher.Motifs() {
		if competing && !s.Options.AutoZ && o.Z == 0 && o.Mismatches == 0 && m.Target != "" && !matcher.Competes(i) {
			warn(fmt.Sprintf("beside motifs that compete, the markers of target %q get -z auto too, at which chance hits add up over a run and can raise a false alert: "+
				"search for them apart, or give a smaller z such as -z 1e7 --gaps", m.Target))
			break
		}
	}
	for _, warning := range matcher.Warnings() {
		warn(warning)
	}
	return matcher, nil
}

func load(ctx context.Context, s *config.Search, warn func(message string)) ([]motif.Motif, error) {
	reading := s.Reading
	reading.Warn, reading.Wording = warn, option.Flags
	if s.Reference != "" {
		reference, err := os.Open(s.Reference)
		if err != nil {
			return nil, fmt.Errorf("--reference: %w", err)
		}
		defer reference.Close()
		reading.Reference, reading.ReferenceName = reference, s.Reference
	}
	motifs, err := parsePatterns(s.Patterns, warn)
	if err == nil && s.Variants != "" {
		motifs, err = appendVariants(ctx, motifs, s.Variants, reading)
	}
	for i := 0; err == nil && i < len(s.MotifFiles); i++ {
		motifs, err = appendFile(motifs, s.MotifFiles[i], reading)
	}
	for i := 0; err == nil && i < len(s.Targets); i++ {
		reading.Target = s.Targets[i].Name
		motifs, err = appendFile(motifs, s.Targets[i].File, reading)
	}
	return motifs, err
}

func appendVariants(ctx context.Context, motifs []motif.Motif, path string, reading motif.Options) ([]motif.Motif, error) {
	vcf, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("--variants: %w", err)
	}
	defer vcf.Close()
	alleles, err := variant.Read(ctx, variant.Files{VCF: vcf, VCFName: path, Reference: reading.Reference, ReferenceName: reading.ReferenceName, Warn: reading.Warn})
	return append(motifs, alleles...), err
}

func parsePatterns(patterns []string, warn func(message string)) ([]motif.Motif, error) {
	var motifs []motif.Motif
	seen := map[string]bool{}
	for _, list := range patterns {
		for pattern := range strings.SplitSeq(list, ",") {
			parsed, err := motif.ParseAll(strings.TrimSpace(pattern), pattern, warn)
			if err != nil && isFile(list) {
				return nil, fmt.Errorf("-p takes a sequence; for the motifs in a file, use -f %s", list)
			} else if err != nil {
				return nil, err
			}
			if !seen[parsed[0].Name] {
				seen[parsed[0].Name] = true
				motifs = append(motifs, parsed...)
			}
		}
	}
	return motifs, nil
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

func appendFile(motifs []motif.Motif, path string, reading motif.Options) ([]motif.Motif, error) {
	file, err := os.Open(path)
	if err != nil {
		if strings.Trim(path, "ACGTUNacgtun") == "" && path != "" {
			return nil, fmt.Errorf("motif file: %w; for a sequence, use -p %s", err, path)
		}
		return nil, fmt.Errorf("motif file: %w", err)
	}
	defer file.Close()
	text, read := bufio.NewReader(file), motif.Append
	if start, _ := text.Peek(len(zipMagic)); string(start) == zipMagic {
		read = appendWorkbook
	}
	motifs, err = read(motifs, text, path, reading)
	return motifs, withAdvice(err)
}

// withAdvice names the flag that settles an ambiguous file.
func withAdvice(err error) error {
	switch {
	case errors.Is(err, motif.ErrLayout):
		return fmt.Errorf("%w; label it with A, C, G and T, or give --matrix-layout rows (a row for each letter) or --matrix-layout columns", err)
	case errors.Is(err, motif.ErrLogOdds):
		return fmt.Errorf("%w; use the count or probability form of the matrix, or if these are log-odds give their base with --log-odds 2, e or 10", err)
	case errors.Is(err, motif.ErrRepeatedName):
		return fmt.Errorf("%w; rename one, or give --number-repeats or --name-column", err)
	case errors.Is(err, motif.ErrNoReference):
		return fmt.Errorf("%w; give the FASTA that it refers to with --reference", err)
	}
	return err
}
