package publish

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/bus/runs"
	"github.com/motifwatch/motifwatch/internal/input/copies"
)

// A ledger settles which chunk has each read. A run's claims lie in order on one subject, and a publisher adds one
// by compare-and-set when it has read all before it. So racing publishers agree, and a restarted one finds its own verdicts.
type ledger struct {
	conn   *bus.Conn
	stream jetstream.Stream
	// epoch changes when the hits are gone, so that the reads may count afresh.
	epoch  string
	memory *copies.Memory
	teller copies.Teller
	runs   map[string]*runLedger
	// refused has the files that brought new reads to a removed run.
	refused map[string]bool
}

// A runLedger is what has been read of one run's claims.
type runLedger struct {
	name, subject string
	// last is the sequence number of the latest claim, or 0.
	last   uint64
	copies map[string]spans
	// lastCuts has the key of the cut for which each file last claimed reads, if that was by another publisher and has not been looked at.
	lastCuts map[string]string
	used     time.Time
	// removed says that the claims have been removed with the run, so that a new read cannot be told from a copy.
	removed bool
}

// openLedger returns nil, with a warning, if the server cannot hold one.
func openLedger(ctx context.Context, c *bus.Conn, purpose string) (*ledger, error) {
	l := &ledger{conn: c, memory: copies.NewMemory(copies.MaxBytes), runs: map[string]*runLedger{}, refused: map[string]bool{}}
	l.teller.Warn = func(message string) { c.Log().Warn(message) }
	l.epoch = naming.Digest(purpose, strconv.FormatInt(c.Layout().Hits.Created.UnixNano(), 10))[:8]
	err := c.Retry(ctx, "open stream "+c.Names().NamesStream(), func(ctx context.Context) (err error) {
		l.stream, err = c.NamesStream(ctx)
		return err
	})
	if errors.Is(err, bus.ErrNoNamesStream) {
		c.Log().Warn("reads that are in two files will count twice", "error", err)
		return nil, nil
	}
	return l, err
}

// retry makes the stream again if it has gone.
func (l *ledger) retry(ctx context.Context, attempt func(context.Context) error) error {
	return l.conn.Retry(ctx, "keep the names of reads in "+l.conn.Names().NamesStream(), func(ctx context.Context) error {
		err := attempt(ctx)
		if errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrNoStreamResponse) {
			_, _ = l.conn.NamesStream(ctx) // The next attempt shows whether that worked.
		}
		return err
	})
}

func (l *ledger) open(ctx context.Context, run string) (*runLedger, error) {
	// A run that has been let go is read again if it goes on.
	patience := time.Hour
	if l.memory.Bytes() > copies.MaxBytes/2 {
		patience = time.Minute
	}
	for name, other := range l.runs {
		if name != run && time.Since(other.used) > patience {
			l.forget(name)
		}
	}
	r := l.runs[run]
	if r != nil {
		r.used = time.Now()
		return r, nil
	}
	r = &runLedger{name: run, subject: l.conn.Names().ReadNames(run, l.epoch), copies: map[string]spans{}, lastCuts: map[string]string{}, used: time.Now()}
	l.runs[run] = r
	return r, l.catchUp(ctx, r)
}

// forget frees the memory of a run. A nil ledger has none.
func (l *ledger) forget(run string) {
	if l != nil && l.runs[run] != nil {
		l.memory.DropRun(run)
		delete(l.runs, run)
	}
}

// catchUp learns the claims that have come since the last.
func (l *ledger) catchUp(ctx context.Context, r *runLedger) error {
	newest, err := l.get(ctx, func(ctx context.Context) (*jetstream.RawStreamMsg, error) {
		return l.stream.GetLastMsgForSubject(ctx, r.subject)
	})
	if err != nil {
		return err
	}
	// The claims may have been removed with their run.
	if newest == nil || newest.Sequence < r.last {
		l.memory.DropRun(r.name)
		clear(r.copies)
		r.last = 0
	}
	if newest == nil {
		removal, err := runs.RemovalOf(ctx, l.conn, r.name)
		r.removed = removal.Names
		return err
	}
	for r.last < newest.Sequence {
		msg, err := l.get(ctx, func(ctx context.Context) (*jetstream.RawStreamMsg, error) {
			return l.stream.GetMsg(ctx, r.last+1, jetstream.WithGetMsgSubject(r.subject))
		})
		if msg == nil {
			return err
		}
		c, err := parseClaim(msg.Data)
		if err != nil {
			return fmt.Errorf("stream %s, message %d: %w", l.conn.Names().NamesStream(), msg.Sequence, err)
		}
		if c.After > r.last {
			l.teller.Warn(fmt.Sprintf("the names of earlier reads of run %.80q have expired or made way in %s, so a copy of those reads would count twice; "+
				"raise --max-hits-bytes or --keep for the next run", r.name, l.conn.Names().NamesStream()))
		}
		for _, sample := range c.Samples {
			l.memory.Learn(copies.Sample{Run: r.name, Name: sample.Name}, c.File, sample.unpack())
			r.lastCuts[c.File] = c.Cut
		}
		r.last, r.copies[c.Chunk] = msg.Sequence, c.Copies
	}
	return nil
}

// get returns nil if there is no such message.
func (l *ledger) get(ctx context.Context, ask func(context.Context) (*jetstream.RawStreamMsg, error)) (msg *jetstream.RawStreamMsg, err error) {
	err = l.retry(ctx, func(ctx context.Context) (err error) {
		msg, err = ask(ctx)
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil
		}
		return err
	})
	return msg, err
}

// settle returns the copies among a chunk's reads of one run, and the verdicts on them if they are news.
// A chunk that must stay whole has none, whatever the verdicts say.
func (l *ledger) settle(ctx context.Context, r *runLedger, next *cutChunk, groups []copies.Group, whole bool) (spans, map[string]copies.Verdict, error) {
	for {
		if settled, known := r.copies[next.id()]; known {
			return settled, nil, nil
		}
		if r.removed {
			return l.refuse(r, next, groups, whole), nil, nil
		}
		added, verdicts := map[string][]copies.Name{}, map[string]copies.Verdict{}
		var records []int64
		for i := range groups {
			group := &groups[i]
			if group.Run != r.name {
				continue
			}
			names := added[group.Name]
			verdict := l.memory.Screen(group, next.chunk.Source, func(name copies.Name) { names = append(names, name) })
			added[group.Name] = names
			for _, segment := range verdict.Copies {
				records = append(records, next.chunk.Segments[segment].Record)
			}
			verdict.Originals = append(verdicts[group.Name].Originals, verdict.Originals...)
			verdicts[group.Name] = verdict
		}
		c := claim{Version: claimVersion, Chunk: next.id(), After: r.last, Cut: next.key, File: next.chunk.Source}
		if !whole {
			c.Copies = spansOf(records)
		}
		err := l.add(ctx, r, &c, added)
		if !bus.Overtaken(err) {
			return c.Copies, verdicts, err
		}
		for sample, names := range added {
			l.memory.Forget(copies.Sample{Run: r.name, Name: sample}, names)
		}
		if err := l.catchUp(ctx, r); err != nil {
			return nil, nil, err
		}
	}
}

var errRefused = errors.New("reads of a removed run were left out")

// refuse takes all of a chunk's named reads of a removed run for copies, and says so.
func (l *ledger) refuse(r *runLedger, next *cutChunk, groups []copies.Group, whole bool) spans {
	if whole {
		return nil
	}
	if file := next.chunk.Source; !l.refused[file] {
		l.refused[file] = true
		l.conn.Log().Error(file+" has reads of a run that was removed. They are left out, since they may be copies of those that are counted: "+
			"to search them, publish the file with another --run", "run", r.name)
	}
	var records []int64
	for i := range groups {
		if groups[i].Run == r.name {
			for _, segment := range groups[i].Segments() {
				records = append(records, next.chunk.Segments[segment].Record)
			}
		}
	}
	slices.Sort(records)
	return spansOf(slices.Compact(records))
}

// add stores a claim. Where messages are too small for all its names it leaves some out, which can only let a copy pass.
func (l *ledger) add(ctx context.Context, r *runLedger, c *claim, added map[string][]copies.Name) (err error) {
	msg := &nats.Msg{Subject: r.subject, Header: nats.Header{jetstream.ExpectedLastSubjSeqHeader: {strconv.FormatUint(r.last, 10)}}}
	for halved := 0; halved == 0 || len(msg.Data) > bus.PayloadLimit(l.conn.NATS()) && len(c.Samples) > 0; halved++ {
		c.Samples = nil
		for _, sample := range slices.Sorted(maps.Keys(added)) {
			if names := added[sample][:len(added[sample])>>halved]; len(names) > 0 {
				c.Samples = append(c.Samples, pack(sample, names))
			}
		}
		msg.Data, err = json.Marshal(c)
		if err != nil {
			return err
		}
	}
	return l.retry(ctx, func(ctx context.Context) error {
		ack, err := bus.Send(ctx, l.conn.JetStream(), msg)
		if err == nil {
			r.last, r.copies[c.Chunk] = ack.Sequence, c.Copies
		}
		return err
	})
}
