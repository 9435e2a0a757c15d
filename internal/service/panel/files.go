package panel

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/decode/workbook"
	"github.com/motifwatch/motifwatch/match/motif"
)

func appendTarget(motifs []motif.Motif, target config.Target, reading motif.Options) ([]motif.Motif, error) {
	// A path may have an equals sign of its own.
	if whole := target.Name + "=" + target.File; !isFile(target.File) && isFile(whole) {
		target = config.Target{File: whole}
	}
	reading.Target, reading.OwnTargets = target.Name, target.Name == ""
	return appendFile(motifs, target.File, reading)
}

func assignTargets(motifs []motif.Motif, path string, reading motif.Options) error {
	table, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("--target-table: %w", err)
	}
	defer table.Close()
	text, name, err := asText(table, path, reading.Warn)
	if err != nil {
		return err
	}
	return motif.AssignTargets(motifs, text, name, reading)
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
	if start, _ := text.Peek(len(workbook.Magic)); string(start) == workbook.Magic {
		read = appendWorkbook
	}
	motifs, err = read(motifs, text, path, reading)
	if errors.Is(err, motif.ErrLimit) && !reading.Loci {
		return nil, fmt.Errorf("%w; a file of genomes goes with --target, and without -z or -m", err)
	}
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
