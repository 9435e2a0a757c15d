package counts

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/checkpoint"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// A live table's checkpoint is a snapshotHead, and then as many snapshotSamples as that says.
// It has version 3 if the panel places reads, and else 2.
const snapshotVersion = 3

type snapshotHead struct {
	Version int `json:"version"`
	// Panel is a digest of the motifs, with their sites and targets.
	Panel uint64 `json:"panel,omitempty"`
	// Read is the last receipt counted.
	Read   bus.Position `json:"read"`
	Totals Counts       `json:"totals"`
	Runs   []history    `json:"runs"`
	tally.Memory
	Samples int `json:"samples"`

	// Version 1 knew no runs, and had these.
	Whole      series `json:"whole,omitzero"`
	Recent     series `json:"recent,omitzero"`
	Incomplete bool   `json:"incomplete,omitempty"`
}

// A snapshotSample of version 1 has only Hits, in place of cells.
type snapshotSample struct {
	tally.Saved
	Hits map[string]int64 `json:"hits,omitempty"`
}

// snapshot copies the table, or returns nil if it is as it was at the last call.
func (l *Live) snapshot() checkpoint.Snapshot {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.saved.Covers(l.read) {
		return nil
	}
	l.saved = l.read
	frozen := l.table.Freeze()
	head := snapshotHead{Version: snapshotVersion, Panel: l.digests[0], Read: l.read, Totals: l.totals, Memory: frozen.Memory, Samples: frozen.Lines}
	if l.panel.Layout == nil {
		head.Version = 2
	}
	for _, h := range l.histories {
		own := *h
		own.Whole, own.Recent = h.Whole.clone(), h.Recent.clone()
		head.Runs = append(head.Runs, own)
	}
	return func(out *json.Encoder) error {
		if err := out.Encode(head); err != nil {
			return err
		}
		return frozen.Write(out)
	}
}

func (l *Live) restore(in *json.Decoder) error {
	var head snapshotHead
	if err := in.Decode(&head); err != nil {
		return err
	}
	switch head.Version {
	case 1:
		head.Runs = []history{{
			Last: head.Read, Totals: head.Totals, Whole: head.Whole, Recent: head.Recent, Incomplete: head.Incomplete, FromHits: true,
		}}
	case 2, snapshotVersion:
		if !slices.Contains(l.digests, head.Panel) {
			return nil // Another panel has other columns, so the stored parts are counted afresh.
		}
	default:
		return fmt.Errorf("it has version %d, and this motifwatch reads up to version %d", head.Version, snapshotVersion)
	}
	restored := state{table: tally.New(l.panel), read: head.Read, totals: head.Totals}
	restored.table.Remember(head.Memory)
	for _, h := range head.Runs {
		if h.Whole.Step < 1 || h.Recent.Step != 1 {
			return errors.New("its time steps are wrong")
		}
		restored.histories = append(restored.histories, &h)
	}
	for range head.Samples {
		var line snapshotSample
		if err := in.Decode(&line); err != nil {
			return err
		}
		if restored.history(line.Run) == nil {
			return fmt.Errorf("sample %.80q is of a run that it does not list", line.Name)
		}
		if head.Version == 1 {
			line.Cells = cellsOfHits(line.Hits)
		}
		if err := restored.table.Restore(&line.Saved); err != nil {
			return err
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.state, l.saved = restored, head.Read
	return nil
}

func cellsOfHits(hits map[string]int64) map[tally.Kind]map[string][2]int64 {
	cells := map[string][2]int64{}
	for motif, n := range hits {
		cells[motif] = [2]int64{n, n}
	}
	return map[tally.Kind]map[string][2]int64{tally.ByMotif: cells}
}
