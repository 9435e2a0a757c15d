package alerts

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/checkpoint"
)

// A rule's checkpoint is a snapshotHead and then as many snapshotPairs as that says, in no order.
const snapshotVersion = 1

type snapshotHead struct {
	Version  int    `json:"version"`
	Revision string `json:"revision"`
	// Read is the last hit counted. Evaluated and LastAlert are the outcome's.
	Read      bus.Position `json:"read"`
	Evaluated bus.Position `json:"judged"`
	LastAlert uint64       `json:"last_alert"`
	Since     time.Time    `json:"since,omitzero"`
	Forgotten int          `json:"forgotten,omitempty"`
	Pairs     int          `json:"topics"`
}

// A snapshotPair has either Fired or Reads.
type snapshotPair struct {
	pair
	// Fired is when its alert fired, in Unix nanoseconds.
	Fired int64 `json:"fired,omitempty"`
	// Reads has three little-endian 64-bit numbers for each read: its id, sequence number and time.
	Reads []byte `json:"reads,omitempty"`
}

const countedReadBytes = 24

// snapshot copies the rule's state, or returns nil if it is as it was at the last call.
func (e *evaluator) snapshot() checkpoint.Snapshot {
	e.mu.Lock()
	defer e.mu.Unlock()
	current := [2]uint64{e.read.Sequence, e.history.last}
	if e.saved != nil && *e.saved == current {
		return nil
	}
	e.saved = &current

	pairs := make([]snapshotPair, 0, len(e.history.firing)+len(e.counter.sets))
	for about, fired := range e.history.firing {
		pairs = append(pairs, snapshotPair{pair: about, Fired: fired})
	}
	packed := make([]byte, 0, e.counter.held*countedReadBytes)
	for about, set := range e.counter.sets {
		begin := len(packed)
		for _, seen := range set.reads {
			for _, word := range [...]uint64{seen.read, seen.seq, uint64(seen.at)} {
				packed = binary.LittleEndian.AppendUint64(packed, word)
			}
		}
		pairs = append(pairs, snapshotPair{pair: about, Reads: packed[begin:]})
	}
	head := snapshotHead{
		Version: snapshotVersion, Revision: e.history.revision, Read: e.read, Evaluated: e.history.evaluated,
		LastAlert: e.history.last, Since: e.since.UTC(), Forgotten: e.forgotten, Pairs: len(pairs),
	}
	return func(out *json.Encoder) error {
		err := out.Encode(head)
		for i := 0; i < len(pairs) && err == nil; i++ {
			err = out.Encode(&pairs[i])
		}
		return err
	}
}

// restore takes up a snapshot, unless the rule's conditions have changed since.
func (e *evaluator) restore(in *json.Decoder) error {
	var head snapshotHead
	if err := in.Decode(&head); err != nil {
		return err
	}
	if head.Version != snapshotVersion {
		return fmt.Errorf("it has version %d, and this motifwatch reads version %d", head.Version, snapshotVersion)
	}
	if head.Revision != e.history.revision {
		e.log.Info("the rule has changed, and counts the stored hits afresh")
		return nil
	}
	firing, counter := map[pair]int64{}, newCounter(&e.rule)
	for range head.Pairs {
		var next snapshotPair
		if err := in.Decode(&next); err != nil {
			return err
		}
		if len(next.Reads)%countedReadBytes != 0 {
			return fmt.Errorf("the reads of %q are cut short", next.pair)
		}
		if next.Fired != 0 {
			firing[next.pair] = next.Fired
		}
		for packed := range slices.Chunk(next.Reads, countedReadBytes) {
			word := func(i int) uint64 { return binary.LittleEndian.Uint64(packed[8*i:]) }
			counter.add(next.pair, countedRead{read: word(0), seq: word(1), at: int64(word(2))})
		}
	}
	e.history.outcome = outcome{firing: firing, evaluated: head.Evaluated, last: head.LastAlert}
	e.counter, e.read, e.since, e.forgotten = counter, head.Read, head.Since, head.Forgotten
	return nil
}
