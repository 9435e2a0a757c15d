package counts

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/checkpoint"
)

// The table's checkpoint is a snapshotHead, and then one [bus.SampleCount] for each sample.
const snapshotVersion = 1

type snapshotHead struct {
	Version int `json:"version"`
	// Read is the last marker counted.
	Read       bus.Position `json:"read"`
	Totals     Counts       `json:"totals"`
	Whole      series       `json:"whole"`
	Recent     series       `json:"recent"`
	Incomplete bool         `json:"incomplete,omitempty"`
	Samples    int          `json:"samples"`
}

// snapshot copies the table, or returns nil if it is as it was at the last call.
func (t *Table) snapshot() checkpoint.Snapshot {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.saved.Covers(t.read) {
		return nil
	}
	t.saved = t.read
	head := snapshotHead{snapshotVersion, t.read, t.totals, t.whole.clone(), t.recent.clone(), t.incomplete, len(t.samples.names)}
	// Names are only ever appended, so they need no copy.
	samples, motifs, counts, cells := t.samples.names, t.motifs.names, slices.Clone(t.samples.counts), maps.Clone(t.cells)
	return func(out *json.Encoder) error {
		motifsOf := make([][]int32, len(samples))
		for at := range cells {
			motifsOf[at.sample] = append(motifsOf[at.sample], at.motif)
		}
		err := out.Encode(head)
		for i := 0; i < len(samples) && err == nil; i++ {
			hits := make(map[string]int, len(motifsOf[i]))
			for _, motif := range motifsOf[i] {
				hits[motifs[motif]] = int(cells[cell{int32(i), motif}])
			}
			err = out.Encode(bus.SampleCount{Name: samples[i], Reads: counts[i].Reads, Bases: counts[i].Bases, Hits: hits})
		}
		return err
	}
}

func (t *Table) restore(in *json.Decoder) error {
	var head snapshotHead
	if err := in.Decode(&head); err != nil {
		return err
	}
	if head.Version != snapshotVersion {
		return fmt.Errorf("it has version %d, and this motifwatch reads version %d", head.Version, snapshotVersion)
	}
	if head.Whole.Step < 1 || head.Recent.Step != 1 {
		return errors.New("its time steps are wrong")
	}
	restored := newState(t.panel)
	restored.read, restored.totals, restored.incomplete = head.Read, head.Totals, head.Incomplete
	restored.whole, restored.recent = head.Whole, head.Recent
	for range head.Samples {
		var share bus.SampleCount
		if err := in.Decode(&share); err != nil {
			return err
		}
		restored.addSample(&share)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.state, t.saved = restored, head.Read
	return nil
}
