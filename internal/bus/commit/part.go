package commit

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

// A message is a hit that is ready to send.
type message struct {
	subject string
	data    []byte
	brief   bus.Brief
	// stored is set by storeSingly.
	stored bool
}

// A part is some of a chunk's hits, and what their receipt says besides.
type part struct {
	hits    []message
	receipt bus.Receipt
	// Only a chunk's last part has molecules and reads.
	molecules []tally.Molecule
	reads     []tally.Share
	// first is all of the part, unless its receipt would be too large.
	first *piece
	// values are the hits again, kept only for a [Queue] that passes them on.
	values []match.Hit
}

// A piece is as much of a part as is stored with one receipt. It leaves out the hits that need no message.
type piece struct {
	hits    []message
	receipt bus.Receipt
	// id and data are the receipt's.
	id   string
	data []byte
}

// length counts what can go into pieces: the hits, and after them the molecules.
func (p *part) length() int { return len(p.hits) + len(p.molecules) }

// cut returns the longest piece from some place on that keeps within a number of messages, and a size of receipt.
func (p *part) cut(from, messages, size int) (*piece, error) {
	hits, longest := len(p.hits), p.length()
	if hits-from >= messages {
		longest = from + messages - 1
	}
	for to := longest; ; to = from + (to-from)/2 {
		next := &piece{hits: p.hits[min(from, hits):min(to, hits)], receipt: p.receipt}
		var lister bus.Lister
		for i := range next.hits {
			lister.AddHit(&next.hits[i].brief)
		}
		for i := max(from, hits); i < to; i++ {
			lister.AddMolecule(&p.molecules[i-hits])
		}
		next.receipt.From = from
		if from > 0 {
			next.receipt.Replaces = nil
		}
		if to < p.length() {
			next.receipt.Next, next.receipt.Last = to, false
		} else {
			lister.AddReads(p.reads)
		}
		lister.Fill(&next.receipt)
		next.hits = withMessages(next.hits)
		var err error
		next.data, err = json.Marshal(&next.receipt)
		if err != nil || len(next.data) <= size {
			next.id = next.receipt.ID()
			return next, err
		}
		if to-from <= 1 {
			return nil, fmt.Errorf("the names of its samples and motifs, and the calls of one read, take %d bytes: %w", len(next.data), bus.ErrTooLarge)
		}
	}
}

func withMessages(hits []message) []message {
	needless := func(hit message) bool { return !hit.brief.HasMessage() }
	if !slices.ContainsFunc(hits, needless) {
		return hits
	}
	return slices.DeleteFunc(slices.Clone(hits), needless)
}

// prepare cuts the first piece, and fails if any other could not be stored.
func (p *part) prepare(size int) (err error) {
	p.first, err = p.cut(0, batchMessages, size)
	for last := p.first; err == nil && last.receipt.Next > 0; {
		last, err = p.cut(last.receipt.Next, batchMessages, size)
	}
	return err
}

func (p *piece) count(n *bus.Counters) {
	n.Hits.Add(int64(len(p.hits)))
	for _, sample := range p.receipt.Samples {
		n.Bases.Add(sample.Bases)
	}
	if p.receipt.Last && p.receipt.End == nil {
		n.Chunks.Add(1)
	}
}
