package alerts

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/internal/connectors/bus"
	"github.com/motifwatch/motifwatch/internal/connectors/checkpoint"
)

// A rule's checkpoint is a snapshotHead and then as many snapshotTopics as that says, in no order.
const snapshotVersion = 1

type snapshotHead struct {
	Version  int    `json:"version"`
	Revision string `json:"revision"`
	// Read is the last hit counted. Judged and LastAlert are the ledger's.
	Read      bus.Position `json:"read"`
	Judged    bus.Position `json:"judged"`
	LastAlert uint64       `json:"last_alert"`
	Since     time.Time    `json:"since,omitzero"`
	Forgotten int          `json:"forgotten,omitempty"`
	Topics    int          `json:"topics"`
}

// A snapshotTopic has either Fired or Reads.
type snapshotTopic struct {
	topic
	// Fired is when its alert fired, in Unix nanoseconds.
	Fired int64 `json:"fired,omitempty"`
	// Reads has three little-endian 64-bit words for each sighting: read, sequence number and time.
	Reads []byte `json:"reads,omitempty"`
}

const sightingBytes = 24

// snapshot copies the rule's state, or returns nil if it is as it was at the last call.
func (w *watch) snapshot() checkpoint.Snapshot {
	w.mu.Lock()
	defer w.mu.Unlock()
	current := [2]uint64{w.read.Sequence, w.journal.last}
	if w.saved != nil && *w.saved == current {
		return nil
	}
	w.saved = &current

	topics := make([]snapshotTopic, 0, len(w.journal.firing)+len(w.counter.sets))
	for about, fired := range w.journal.firing {
		topics = append(topics, snapshotTopic{topic: about, Fired: fired})
	}
	packed := make([]byte, 0, w.counter.held*sightingBytes)
	for about, set := range w.counter.sets {
		begin := len(packed)
		for _, seen := range set.sightings {
			for _, word := range [...]uint64{seen.read, seen.seq, uint64(seen.at)} {
				packed = binary.LittleEndian.AppendUint64(packed, word)
			}
		}
		topics = append(topics, snapshotTopic{topic: about, Reads: packed[begin:]})
	}
	head := snapshotHead{
		Version: snapshotVersion, Revision: w.journal.revision, Read: w.read, Judged: w.journal.judged,
		LastAlert: w.journal.last, Since: w.since.UTC(), Forgotten: w.forgotten, Topics: len(topics),
	}
	return func(out *json.Encoder) error {
		err := out.Encode(head)
		for i := 0; i < len(topics) && err == nil; i++ {
			err = out.Encode(&topics[i])
		}
		return err
	}
}

// restore takes up a snapshot, unless the rule's conditions have changed since.
func (w *watch) restore(in *json.Decoder) error {
	var head snapshotHead
	if err := in.Decode(&head); err != nil {
		return err
	}
	if head.Version != snapshotVersion {
		return fmt.Errorf("it has version %d, and this motifwatch reads version %d", head.Version, snapshotVersion)
	}
	if head.Revision != w.journal.revision {
		w.log.Info().Msg("the rule has changed, and counts the stored hits afresh")
		return nil
	}
	firing, counter := map[topic]int64{}, newCounter(&w.rule)
	for range head.Topics {
		var next snapshotTopic
		if err := in.Decode(&next); err != nil {
			return err
		}
		if len(next.Reads)%sightingBytes != 0 {
			return fmt.Errorf("the reads of %q are cut short", next.topic)
		}
		if next.Fired != 0 {
			firing[next.topic] = next.Fired
		}
		for packed := range slices.Chunk(next.Reads, sightingBytes) {
			word := func(i int) uint64 { return binary.LittleEndian.Uint64(packed[8*i:]) }
			counter.add(next.topic, sighting{read: word(0), seq: word(1), at: int64(word(2))})
		}
	}
	w.journal.ledger = ledger{firing: firing, judged: head.Judged, last: head.LastAlert}
	w.counter, w.read, w.since, w.forgotten = counter, head.Read, head.Since, head.Forgotten
	return nil
}
