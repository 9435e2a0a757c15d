// Package panel opens the motifs that the settings name.
package panel

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/match/motif"
)

// Load returns the patterns, then the motifs of each file, and tells warn what it passed over or assumed.
// Any error is bad usage.
func Load(s *config.Search, warn func(message string)) ([]motif.Motif, error) {
	reading := s.Reading
	reading.Warn = warn
	motifs, err := parsePatterns(s.Patterns)
	for i := 0; err == nil && i < len(s.MotifFiles); i++ {
		motifs, err = appendFile(motifs, s.MotifFiles[i], reading)
	}
	if err != nil {
		return nil, config.Usage(err)
	}
	forPValues := s.Options.PValue > 0 || s.Options.Pseudocount > 0 || len(s.Options.Background) > 0
	if forPValues && !slices.ContainsFunc(motifs, func(m motif.Motif) bool { return len(m.Counts) > 0 }) {
		warn("--pvalue, --background and --pseudocount are for matrices, and there are none: sequences go by -z")
	}
	return motifs, nil
}

func parsePatterns(patterns []string) ([]motif.Motif, error) {
	var motifs []motif.Motif
	seen := map[string]bool{}
	for _, list := range patterns {
		for pattern := range strings.SplitSeq(list, ",") {
			m, err := motif.Parse(strings.TrimSpace(pattern), pattern)
			if err != nil && isFile(list) {
				return nil, fmt.Errorf("-p takes a sequence; for the motifs in a file, use -f %s", list)
			} else if err != nil {
				return nil, err
			}
			if !seen[m.Name] {
				seen[m.Name] = true
				motifs = append(motifs, m)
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
	motifs, err = motif.Append(motifs, file, path, reading)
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
		return fmt.Errorf("%w; rename one, or give --number-repeats", err)
	}
	return err
}
