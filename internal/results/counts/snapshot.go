package counts

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/checkpoint"
)

// A live table's checkpoint is a snapshotHead, and then as many snapshotSamples as that says.
const snapshotVersion = 2

type snapshotHead struct {
	Version int `json:"version"`
	// Panel is a digest of the motifs, with their sites and targets.
	Panel uint64 `json:"panel,omitempty"`
	// Read is the last receipt counted.
	Read     bus.Position `json:"read"`
	Totals   Counts       `json:"totals"`
	Runs     []history    `json:"runs"`
	Distinct Distinct     `json:"distinct"`
	Samples  int          `json:"samples"`

	// Version 1 knew no runs, and had these.
	Whole      series `json:"whole,omitzero"`
	Recent     series `json:"recent,omitzero"`
	Incomplete bool   `json:"incomplete,omitempty"`
}

// A snapshotSample of version 1 has only Hits, and one of version 2 has Cells in their place.
type snapshotSample struct {
	bus.SampleCount
	Outdated int64 `json:"outdated,omitempty"`
	// Cells has the reads and the hits of each motif, site and target.
	Cells map[Kind]map[string][2]int64 `json:"cells,omitempty"`
}

type numberedCell struct {
	number      int32
	reads, hits int64
}

// snapshot copies the table, or returns nil if it is as it was at the last call.
func (l *Live) snapshot() checkpoint.Snapshot {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.saved.Covers(l.read) {
		return nil
	}
	l.saved = l.read
	head := snapshotHead{Version: snapshotVersion, Panel: l.digest, Read: l.read, Totals: l.totals, Distinct: l.table.distinct.Clone()}
	var shares []snapshotSample
	var cells [][]numberedCell
	for _, h := range l.histories {
		own := *h
		own.Whole, own.Recent = h.Whole.clone(), h.Recent.clone()
		head.Runs = append(head.Runs, own)
		for _, of := range l.table.samplesOf(h.Name) {
			s := l.table.sample(of.Run, of.Name)
			copied := make([]numberedCell, 0, len(s.cells))
			for number, c := range s.cells {
				copied = append(copied, numberedCell{number, c.reads, c.hits})
			}
			share := bus.SampleCount{Run: of.Run, Name: of.Name, Reads: s.Reads, Bases: s.Bases, SecondMates: s.secondMates}
			shares = append(shares, snapshotSample{SampleCount: share, Outdated: s.outdated})
			cells = append(cells, copied)
		}
	}
	head.Samples = len(shares)
	columns := l.table.columns // A live table's columns never change.
	return func(out *json.Encoder) error {
		err := out.Encode(head)
		for i := 0; i < len(shares) && err == nil; i++ {
			line := shares[i]
			line.Cells = map[Kind]map[string][2]int64{}
			for _, c := range cells[i] {
				column := &columns[c.number]
				if line.Cells[column.kind] == nil {
					line.Cells[column.kind] = map[string][2]int64{}
				}
				line.Cells[column.kind][column.name] = [2]int64{c.reads, c.hits}
			}
			err = out.Encode(line)
		}
		return err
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
	case snapshotVersion:
		if head.Panel != l.digest {
			return nil // Another panel has other columns, so the stored parts are counted afresh.
		}
	default:
		return fmt.Errorf("it has version %d, and this motifwatch reads up to version %d", head.Version, snapshotVersion)
	}
	restored := state{table: NewTable(l.panel), read: head.Read, totals: head.Totals}
	restored.table.distinct = head.Distinct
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
		restored.table.restoreSample(&line)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.state, l.saved = restored, head.Read
	return nil
}

// restoreSample passes over the cells of motifs that are no longer in the panel.
func (t *Table) restoreSample(line *snapshotSample) {
	s := t.sample(line.Run, line.Name)
	s.Reads, s.Bases, s.secondMates, s.outdated = line.Reads, line.Bases, line.SecondMates, line.Outdated
	put := func(kind Kind, name string, reads, hits int64) {
		if number, known := t.numbers[kind][name]; known {
			*t.cell(s, number) = cell{reads: reads, hits: hits}
		}
	}
	for motif, hits := range line.Hits {
		put(ByMotif, motif, int64(hits), int64(hits))
	}
	for kind, cells := range line.Cells {
		for name, c := range cells {
			put(kind, name, c[0], c[1])
		}
	}
}
