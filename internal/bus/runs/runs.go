// Package runs is the one place that says whether a run has ended. Each run has a note in NATS, so all workers agree:
//
//	          its summary is there,           every message of reads
//	          and its files are sent          up to then is searched
//	Going ───────────────────────────▶ Sent ──────────────────────────▶ Ended
//	  ▲                                 │                                 │
//	  └────────────────── more of its reads are sent ─────────────────────┘
//
// The publisher takes the first step, and any worker the second. That also stores a receipt with [bus.RunEnd],
// so the rules come to the end in order, after the last of the run's hits.
package runs

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/notes"
)

// A State is where a run stands.
type State string

// The states are drawn in the package's comment.
const (
	Going State = "going"
	Sent  State = "sent"
	Ended State = "ended"
)

// Heartbeat is how often, at most, a publisher notes that a run is still going.
const Heartbeat = 30 * time.Second

// A Run is what is noted of one. Its JSON form is stored.
type Run struct {
	Name  string `json:"run"`
	State State  `json:"state"`
	// Began is when its first reads were sent, if that is known.
	Began time.Time `json:"began,omitzero"`
	// Time is when reads were sent, or for the later states when the last was. It tells one end of a run from the next.
	Time time.Time `json:"time"`
	// Reopened says of a run that is going that it has been sent before.
	Reopened bool `json:"reopened,omitempty"`
	// Reads is the last message that the reads stream had taken when the run was sent.
	Reads uint64 `json:"reads,omitempty"`
	// Faults name the first few files that could not be read to their ends.
	Faults []string `json:"faults,omitempty"`
	// Rejected says of an ended run that workers refused some reads while it was going, which may have been its own.
	Rejected bool `json:"rejected,omitempty"`
	// Closed says that a service which keeps results has seen the run end. A new panel then leaves its reads alone. Late reads do not undo it.
	Closed bool `json:"closed,omitempty"`
}

// Shortcomings says why the run's counts may lack reads.
func (r *Run) Shortcomings() []string {
	if !r.Rejected {
		return r.Faults
	}
	return append(slices.Clone(r.Faults), "some reads were rejected during the run, and the log says why")
}

const kind = notes.Kind[Run]("run")

// Get returns a run, which has no state if nothing is noted of it.
func Get(ctx context.Context, c *bus.Conn, name string) (Run, error) {
	note, err := kind.Get(ctx, c, name)
	return note.Value, err
}

// NoteGoing must come before the first reads of a run, and before any that follow its end.
func NoteGoing(ctx context.Context, c *bus.Conn, name string) error {
	known, err := Get(ctx, c, name)
	if err != nil {
		return err
	}
	now := time.Now().UTC()
	reopened := known.Reopened || known.State == Sent || known.State == Ended
	return kind.Put(ctx, c, name, Run{Name: name, State: Going, Began: cmp.Or(known.Began, now), Time: now, Reopened: reopened, Faults: known.Faults, Closed: known.Closed})
}

// NoteSent says that the reads stream has all of a run. It changes nothing if that is known, as after a restart.
func NoteSent(ctx context.Context, c *bus.Conn, name string, faults []string) error {
	known, err := Get(ctx, c, name)
	if err != nil {
		return err
	}
	if (known.State == Sent || known.State == Ended) && len(known.Faults) == len(faults) {
		return nil
	}
	reads, err := c.Stream(ctx, c.Layout().ReadsStream())
	if err != nil {
		return err
	}
	sent := Run{Name: name, State: Sent, Began: known.Began, Time: time.Now().UTC(), Reads: reads.CachedInfo().State.LastSeq, Faults: faults, Closed: known.Closed}
	return kind.Put(ctx, c, name, sent)
}

// NoteSentAgain is for late reads that were published without their folder. It leaves a run going that has never had a summary.
func NoteSentAgain(ctx context.Context, c *bus.Conn, name string) error {
	known, err := Get(ctx, c, name)
	if err != nil || !known.Reopened {
		return err
	}
	return NoteSent(ctx, c, name, known.Faults)
}

// A List follows the notes of all runs. Its zero value is empty, and it is not safe for concurrent use.
type List struct {
	read  bus.Position
	notes map[string]notes.Note[Run]
}

// Refresh learns what has changed.
func (l *List) Refresh(ctx context.Context, c *bus.Conn) error {
	fresh, reached, err := kind.After(ctx, c, l.read)
	if err != nil {
		return err
	}
	if l.notes == nil {
		l.notes = map[string]notes.Note[Run]{}
	}
	for _, note := range fresh {
		l.notes[note.Value.Name] = note
	}
	l.read = reached
	return nil
}

// In returns the runs that are in a state, in the order in which they came to it.
func (l *List) In(state State) (in []Run) {
	for _, note := range l.notes {
		if note.Value.State == state {
			in = append(in, note.Value)
		}
	}
	slices.SortFunc(in, func(a, b Run) int { return cmp.Compare(l.notes[a.Name].Sequence, l.notes[b.Name].Sequence) })
	return in
}

// AreOver reports whether silence after a message of reads is to be expected: a run ended with
// it, and no other that had reads in some time before is still going. An older one was abandoned.
func (l *List) AreOver(lastRead bus.Position, lately time.Duration) (over bool) {
	for _, note := range l.notes {
		going := note.Value.State == Going
		if going && lastRead.Time.Sub(note.Time) <= lately+Heartbeat {
			return false
		}
		over = over || !going && note.Value.Reads >= lastRead.Sequence && !note.Time.Before(lastRead.Time)
	}
	return over
}

// LastGoing returns when, by the server's clock, a run was last noted to be going. That is just before its reads come.
func (l *List) LastGoing() (last time.Time) {
	for _, note := range l.notes {
		if note.Value.State == Going && note.Time.After(last) {
			last = note.Time
		}
	}
	return last
}
