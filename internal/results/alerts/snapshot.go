package alerts

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/checkpoint"
	"github.com/motifwatch/motifwatch/internal/results/counts"
)

// A rule's checkpoint is a snapshotHead and then as many snapshotTopics as that says, in no order.
// Version 1 knew no runs, and its topics have only Fired or Reads.
const snapshotVersion = 2

type snapshotHead struct {
	Version  int    `json:"version"`
	Revision string `json:"revision"`
	// Read is the last part counted. Evaluated and LastAlert are the outcome's.
	Read      bus.Position     `json:"read"`
	Evaluated bus.Position     `json:"judged"`
	LastAlert uint64           `json:"last_alert"`
	Since     time.Time        `json:"since,omitzero"`
	Upgraded  time.Time        `json:"upgraded,omitzero"`
	Forgotten int              `json:"forgotten,omitempty"`
	Runs      map[string]int64 `json:"runs,omitempty"`
	Tallied   bus.Position     `json:"tallied,omitzero"`
	Distinct  counts.Distinct  `json:"distinct"`
	Topics    int              `json:"topics"`
}

// A snapshotTopic has one of the things that a rule knows of a topic.
type snapshotTopic struct {
	topic
	// Fired is when its alert fired, in Unix nanoseconds.
	Fired int64 `json:"fired,omitempty"`
	// Reads and Motifs have three little-endian 64-bit numbers for each: its id, sequence number and time.
	Reads  []byte  `json:"reads,omitempty"`
	Motifs []byte  `json:"motifs,omitempty"`
	Origin *origin `json:"origin,omitempty"`
	// Site says that the tally is a site's.
	Tally *tally `json:"tally,omitempty"`
	Site  bool   `json:"site,omitempty"`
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

	topics := make([]snapshotTopic, 0, len(e.history.firing)+len(e.counter.sets))
	for about, fired := range e.history.firing {
		topics = append(topics, snapshotTopic{topic: about, Fired: fired})
	}
	for about, set := range e.counter.sets {
		topics = append(topics, snapshotTopic{topic: about, Reads: set.pack()})
	}
	for about, set := range e.motifs.sets {
		topics = append(topics, snapshotTopic{topic: about, Motifs: set.pack()})
	}
	for name, t := range e.tallies.byName {
		topics = append(topics, snapshotTopic{topic: name.topic, Site: name.Site, Tally: &tally{slices.Clone(t.Buckets), t.Latest}})
	}
	for about, o := range e.history.origins {
		topics = append(topics, snapshotTopic{topic: about, Origin: new(*o)})
	}
	head := snapshotHead{
		Version: snapshotVersion, Revision: e.history.revision, Read: e.read, Evaluated: e.history.evaluated,
		LastAlert: e.history.last, Since: e.since.UTC(), Upgraded: e.upgraded, Forgotten: e.forgotten, Runs: maps.Clone(e.runs),
		Tallied: e.tallies.read, Distinct: e.tallies.distinct.Clone(), Topics: len(topics),
	}
	return func(out *json.Encoder) error {
		err := out.Encode(head)
		for i := 0; i < len(topics) && err == nil; i++ {
			err = out.Encode(&topics[i])
		}
		return err
	}
}

func (s *readSet) pack() []byte {
	packed := make([]byte, 0, len(s.reads)*countedReadBytes)
	for _, seen := range s.reads {
		for _, word := range [...]uint64{seen.read, seen.seq, uint64(seen.at)} {
			packed = binary.LittleEndian.AppendUint64(packed, word)
		}
	}
	return packed
}

// unpack undoes [readSet.pack], and returns the last read.
func (c *counter) unpack(about topic, packed []byte) (last countedRead) {
	for words := range slices.Chunk(packed, countedReadBytes) {
		word := func(i int) uint64 { return binary.LittleEndian.Uint64(words[8*i:]) }
		last = countedRead{read: word(0), seq: word(1), at: int64(word(2))}
		c.add(about, last)
	}
	return last
}

// restore takes up a snapshot, unless the rule's conditions have changed since.
func (e *evaluator) restore(in *json.Decoder) error {
	var head snapshotHead
	if err := in.Decode(&head); err != nil {
		return err
	}
	if head.Version < 1 || head.Version > snapshotVersion {
		return fmt.Errorf("it has version %d, and this motifwatch reads up to version %d", head.Version, snapshotVersion)
	}
	if head.Revision != e.history.revision {
		e.log.Info("the rule has changed, and counts the stored hits afresh")
		return nil
	}
	s, o := newState(&e.rule), newOutcome()
	s.read, s.since, s.upgraded, s.forgotten = head.Read, head.Since, head.Upgraded, head.Forgotten
	s.tallies.read, s.tallies.distinct = head.Tallied, head.Distinct
	maps.Copy(s.runs, head.Runs)
	o.evaluated, o.last = head.Evaluated, head.LastAlert
	if head.Version == 1 {
		// The stored alerts are read again for their origins.
		s.upgraded, o.last = head.Read.Time, 0
	}
	for range head.Topics {
		var next snapshotTopic
		if err := in.Decode(&next); err != nil {
			return err
		}
		if len(next.Reads)%countedReadBytes != 0 || len(next.Motifs)%countedReadBytes != 0 {
			return fmt.Errorf("the reads of %q are cut short", next.topic)
		}
		next.Run = e.rule.scope(next.Run)
		if next.Fired != 0 {
			o.firing[next.topic] = next.Fired
		}
		if last := s.counter.unpack(next.topic, next.Reads); head.Version == 1 && len(next.Reads) > 0 {
			next.Origin = &origin{Sequence: last.seq}
		}
		s.motifs.unpack(next.topic, next.Motifs)
		if next.Origin != nil {
			o.origins[next.topic] = next.Origin
		}
		if next.Tally != nil {
			s.tallies.merge(tallyName{next.topic, next.Site}, next.Tally)
		}
	}
	e.state, e.history.outcome = s, o
	return nil
}
