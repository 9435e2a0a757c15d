package alerts

import (
	"cmp"
	"math"
	"time"

	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// topicOfVersion2 has the fields of a stored topic whose place the tally has taken.
type topicOfVersion2 struct {
	// Motifs are those seen of a target, packed as reads are, with the key of its name for each one's id.
	Motifs []byte `json:"motifs,omitempty"`
	// Tally counts the topic's reads, or with Site those of the site of that name.
	Tally *struct {
		Buckets []struct {
			End   int64 `json:"end"`
			Reads int64 `json:"reads"`
		} `json:"buckets"`
	} `json:"tally,omitempty"`
	Site bool `json:"site,omitempty"`
}

// migrate puts into a tally what a checkpoint before version 3 knows of a topic.
func (e *evaluator) migrate(old *snapshotTopic, t *tally.Tally) (err error) {
	put := func(kind tally.Kind, name string, end, reads int64) {
		// The number of hits is unknown, and a cell goes when it runs out of them.
		const hits = math.MaxInt32
		cells := map[tally.Kind]map[string][2]int64{kind: {name: {reads, hits}}}
		err = cmp.Or(err, t.Restore(&tally.Saved{Share: tally.Share{Run: old.Run, Name: old.Sample}, End: end, Cells: cells}))
	}
	kind := e.rule.rowKind()
	name, tallied := e.rows[old.Motif]
	if old.Site {
		kind, name = tally.BySite, old.Motif
	}
	if old.Tally != nil {
		for _, bucket := range old.Tally.Buckets {
			put(kind, name, bucket.End, bucket.Reads)
		}
	}
	if tallied && t.IsCalled(name) {
		for _, seen := range unpack(old.Reads) {
			t.RememberFormer(tally.Sample{Run: old.Run, Name: old.Sample}, name, seen.read)
			// A rule that held only the latest reads of an allele needs them in the tally now that it is placed.
			if !e.rule.needsTally() {
				put(kind, name, t.StepEnd(time.Unix(0, seen.at)), 1)
			}
		}
	}
	if len(old.Motifs) > 0 {
		seenAt := map[uint64]int64{}
		for _, seen := range unpack(old.Motifs) {
			seenAt[seen.read] = seen.at
		}
		for _, m := range e.tallied.Motifs {
			if at, seen := seenAt[tally.Key(m.Name)]; seen {
				put(tally.ByMotif, m.Name, t.StepEnd(time.Unix(0, at)), 1)
			}
		}
	}
	return err
}
