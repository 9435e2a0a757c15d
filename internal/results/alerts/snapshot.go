package alerts

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/checkpoint"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// A rule's checkpoint is a snapshotHead, then as many snapshotTopics as that says, in no order, and then the lines of
// its tally. Version 2 had tallies of its own among the topics. Version 1 knew no runs, and its topics have only Fired or Reads.
const snapshotVersion = 3

type snapshotHead struct {
	Version  int    `json:"version"`
	Revision string `json:"revision"`
	// Panel is the fingerprint of the motifs, and Placed says that the tally counts calls, which only that panel can read.
	Panel  string `json:"panel,omitempty"`
	Placed bool   `json:"placed,omitempty"`
	// Read is the last part counted. Evaluated and LastAlert are the outcome's.
	Read      bus.Position     `json:"read"`
	Evaluated bus.Position     `json:"judged"`
	LastAlert uint64           `json:"last_alert"`
	Since     time.Time        `json:"since,omitzero"`
	Upgraded  time.Time        `json:"upgraded,omitzero"`
	Forgotten int              `json:"forgotten,omitempty"`
	Runs      map[string]int64 `json:"runs,omitempty"`
	Tallied   bus.Position     `json:"tallied,omitzero"`
	Former    []string         `json:"former,omitempty"`
	tally.Memory
	Topics int `json:"topics"`
	Lines  int `json:"lines,omitempty"`
}

// A snapshotTopic has one of the things that a rule knows of a topic.
type snapshotTopic struct {
	topic
	// Fired is when its alert fired, in Unix nanoseconds.
	Fired int64 `json:"fired,omitempty"`
	Told  told  `json:"told,omitzero"`
	// Reads has three little-endian 64-bit numbers for each: its id, sequence number and time.
	Reads  []byte  `json:"reads,omitempty"`
	Origin *origin `json:"origin,omitempty"`
	topicOfVersion2
}

const countedReadBytes = 24

// snapshot copies the rule's state, or returns nil if it is as it was at the last call.
func (e *evaluator) snapshot() checkpoint.Snapshot {
	e.mu.Lock()
	defer e.mu.Unlock()
	current := [2]uint64{e.read.Sequence, e.history.last}
	// A part that a stop cut short is in the tally, but has not been judged.
	unjudged := e.talliedTo.Sequence > e.read.Sequence || len(e.ends) > 0
	if unjudged || e.isMidway(e.read) || e.saved != nil && *e.saved == current {
		return nil
	}
	e.saved = &current

	topics := make([]snapshotTopic, 0, len(e.history.firing)+len(e.counter.sets))
	for about, fired := range e.history.firing {
		topics = append(topics, snapshotTopic{topic: about, Fired: fired, Told: e.history.told[about]})
	}
	for about, set := range e.counter.sets {
		topics = append(topics, snapshotTopic{topic: about, Reads: set.pack()})
	}
	for about, o := range e.history.origins {
		topics = append(topics, snapshotTopic{topic: about, Origin: new(*o)})
	}
	frozen := e.tally.Freeze()
	head := snapshotHead{
		Version: snapshotVersion, Revision: e.history.revision, Read: e.read, Evaluated: e.history.evaluated,
		LastAlert: e.history.last, Since: e.since.UTC(), Upgraded: e.upgraded, Forgotten: e.forgotten, Runs: maps.Clone(e.runs),
		Panel: e.tallied.Fingerprint, Placed: e.tallied.Layout != nil, Tallied: e.talliedTo, Memory: frozen.Memory, Topics: len(topics), Lines: frozen.Lines,
		Former: e.former,
	}
	return func(out *json.Encoder) error {
		err := out.Encode(head)
		for i := 0; i < len(topics) && err == nil; i++ {
			err = out.Encode(&topics[i])
		}
		if err != nil {
			return err
		}
		return frozen.Write(out)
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

// unpack undoes [readSet.pack].
func unpack(packed []byte) (reads []countedRead) {
	for words := range slices.Chunk(packed, countedReadBytes) {
		word := func(i int) uint64 { return binary.LittleEndian.Uint64(words[8*i:]) }
		reads = append(reads, countedRead{read: word(0), seq: word(1), at: int64(word(2))})
	}
	return reads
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
	e.former, e.known = head.Former, true
	c, o := e.newCounted(), newOutcome()
	c.read, c.talliedTo, c.since, c.upgraded, c.forgotten = head.Read, head.Tallied, head.Since, head.Upgraded, head.Forgotten
	c.tally.Remember(head.Memory)
	maps.Copy(c.runs, head.Runs)
	o.evaluated, o.last = head.Evaluated, head.LastAlert
	if head.Version == 1 {
		// The stored alerts are read again for their origins.
		c.upgraded, o.last = head.Read.Time, 0
	}
	for range head.Topics {
		if err := e.restoreTopic(in, head.Version, &c, &o); err != nil {
			return err
		}
	}
	anotherLayout := (head.Placed || e.tallied.Layout != nil || e.rule.When != "") && head.Version > 2 && !e.tallied.Is(head.Panel)
	if anotherLayout {
		e.log.Info("the panel has changed, and the rule counts the stored hits afresh")
		e.history.outcome = o
		return nil
	}
	for range head.Lines {
		var line tally.Saved
		if err := in.Decode(&line); err != nil {
			return err
		}
		line.Run = e.rule.scope(line.Run)
		if err := c.tally.Restore(&line); err != nil {
			return err
		}
	}
	e.counted, e.history.outcome = c, o
	if head.Version == snapshotVersion {
		e.saved = &[2]uint64{head.Read.Sequence, head.LastAlert}
	}
	if e.rule.When == config.WhenCovered {
		for _, sample := range e.tally.Samples() {
			e.noteChange(sample)
		}
	}
	return nil
}

func (e *evaluator) restoreTopic(in *json.Decoder, version int, c *counted, o *outcome) error {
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
	if next.Told != (told{}) {
		o.told[next.topic] = next.Told
	}
	for _, seen := range unpack(next.Reads) {
		c.counter.add(next.topic, seen)
		if version == 1 {
			next.Origin = &origin{Sequence: seen.seq}
		}
	}
	if next.Origin != nil {
		o.origins[next.topic] = next.Origin
	}
	if version > 2 {
		return nil
	}
	return e.migrate(&next, c.tally)
}
