package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/motifwatch/motifwatch/match/motif"
)

// ownRows returns the rows for the user's reads or motifs. Simulated ones stand in for an empty name.
func (w *workspace) ownRows(readsFile, motifsFile string) (rows []row, err error) {
	input, ours, panel := "short.fq", "p96.fa", "p96"
	if readsFile != "" {
		if input, err = filepath.Abs(readsFile); err != nil {
			return nil, err
		}
	}
	if motifsFile != "" {
		if ours, err = filepath.Abs(motifsFile); err != nil {
			return nil, err
		}
		// The copy for the peers goes where no later run can take it for its own.
		panel = filepath.Join(w.temporary, "own")
		if err := copyPanel(panel, ours); err != nil {
			return nil, err
		}
	}
	job, flags := filepath.Base(ours)+" in "+filepath.Base(input), []string{"-f", ours}
	if peer := decompressor(input); peer != nil {
		rows = append(rows, row{"decompression", job, flags, input, peer})
	}
	if filepath.Ext(input) == ".bam" { // which the other peers do not read
		return rows, nil
	}
	return append(rows,
		row{"ripgrep", job, flags, input, []string{"rg", "--no-mmap", "-zF", "-f", panel + ".txt", input}},
		row{"seqkit", job, flags, input, []string{"seqkit", "locate", fmt.Sprint("-j", runtime.GOMAXPROCS(0)), "-f", panel + ".fa", input}},
	), nil
}

// copyPanel stores a motif file in the forms that the peers read.
func copyPanel(name, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	motifs, err := motif.Read(file, path, motif.Options{})
	if err != nil {
		return err
	}
	panel := make([]motif.Motif, len(motifs))
	for i, m := range motifs {
		panel[i] = motif.Motif{Name: m.Name, Sequence: strings.ToUpper(m.Sequence)}
		if m.Sequence == "" || strings.Trim(panel[i].Sequence, "ACGT") != "" {
			return fmt.Errorf("%s: %s is not plain bases, which is all that the peers can search for", path, m.Name)
		}
	}
	fasta, text := panelFiles(panel)
	return errors.Join(writeWhole(name+".fa", fasta), writeWhole(name+".txt", text))
}
