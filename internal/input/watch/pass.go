package watch

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

var (
	errReplaced = errors.New("the file does not start with what was delivered")
	errMoved    = errors.New("the file is no longer at its path")
)

// rereadRate, in bytes a second, bounds how often a growing file is read again if there was no room to wait for it.
const rereadRate = 10 << 20

// A pass reads a file from its start, and delivers what is new. The watcher may
// call finish and wake or dismiss the tail meanwhile, and reads the rest afterwards.
type pass struct {
	source   *Source
	path     string
	identity identity
	tail     *tail
	final    atomic.Bool
	old      bool
	// renamed says that what was delivered may have come under another path.
	renamed bool
	// opened is the file as the pass found it, if the source resumes.
	opened Edition

	history
	// reached is how far this pass has come, while it is behind.
	reached progress
	// cut is a last record that the reader skipped, although the rest of it may yet come.
	cut       *stream.Error
	restUntil time.Time
	err       error
}

// newPass returns a pass that calls vacate once, when it starts to wait for its file, or ends.
func newPass(s *Source, f *file, l *lobby, vacate func()) *pass {
	p := &pass{source: s, path: f.path, identity: f.seen.identity, history: f.history, old: f.old}
	p.behind = p.delivered != progress{}
	p.renamed = p.behind && !slices.Equal(f.sources, []string{f.path})
	changed := f.bookmark != bookmark{} && !f.foreign
	p.tail = newTail(l, s.options.settle, changed, sync.OnceFunc(vacate))
	return p
}

// finish tells the pass that its file will not grow.
func (p *pass) finish() {
	p.final.Store(true)
	p.tail.dismiss()
}

func (p *pass) run(ctx context.Context) {
	defer p.tail.vacate()
	p.tail.file, p.tail.stamp, p.err = openAs(p.path, p.identity)
	if p.err != nil {
		return
	}
	if p.source.options.Resume {
		if p.isDoneAlready(ctx) {
			p.tail.close()
			return
		}
		defer p.tellOutcome(ctx, p.tail.stamp.size)
	}
	reader := stream.NewReader(p.tail, p.path, p.streamOptions())
	err := p.deliverAll(ctx, p.source.samples.Chunks(reader, ""))
	reader.Close()
	p.tail.close()
	p.read, p.bookmark, p.err = p.tail.stamp, p.tail.bookmark, p.judge(err)
	if !p.tail.inLobby && p.tail.growing {
		p.restUntil = time.Now().Add(time.Duration(p.read.size/rereadRate) * time.Second)
	}
}

// openAs opens a file, or returns errMoved if the path no longer leads to one with this identity.
func openAs(path string, id identity) (*os.File, stamp, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, stamp{}, errMoved
	} else if err != nil {
		return nil, stamp{}, err
	}
	info, err := file.Stat()
	if err == nil && identityOf(info) != id {
		err = errMoved
	}
	if err != nil {
		return nil, stamp{}, errors.Join(err, file.Close())
	}
	return file, stampOf(info), nil
}

// judge turns the end of the reader into that of the pass.
func (p *pass) judge(end error) error {
	if errors.Is(end, io.EOF) {
		end = nil
		if p.cut != nil {
			end = p.cut
		}
	}
	if p.final.Load() && p.cut != nil {
		p.reportSkipped(p.cut)
		if errors.Is(end, p.cut) {
			end = nil
		}
	}
	unfinished := errors.Is(end, stream.ErrTruncated) || p.tail.stamp.size == 0
	_, failed := errors.AsType[*fs.PathError](end)
	if p.behind && !failed && !errors.Is(end, errRewritten) && (!unfinished || p.final.Load()) {
		return errReplaced
	}
	return end
}

// streamOptions keeps the reader from repeating what it said in earlier passes.
func (p *pass) streamOptions() stream.Options {
	o := p.source.options.Files.Stream
	if warn := o.Warn; warn != nil {
		count := 0
		o.Warn = func(message string) {
			count++
			if count > p.warnings {
				p.warnings = count
				warn(message)
			}
		}
	}
	if o.SkipBad != nil {
		o.SkipBad = func(damage *stream.Error) {
			if errors.Is(damage, stream.ErrTruncated) {
				p.cut = damage
			} else {
				p.reportSkipped(damage)
			}
		}
	}
	return o
}

func (p *pass) reportSkipped(damage *stream.Error) {
	if damage.Record > p.lastSkipped {
		p.lastSkipped = damage.Record
		p.source.skipped.Add(1)
		p.source.options.Files.Stream.SkipBad(damage)
	}
}

func (p *pass) deliverAll(ctx context.Context, chunks connectors.Source) error {
	for {
		chunk, ack, err := chunks.Read(ctx)
		if err != nil {
			return err
		}
		if p.behind {
			rest, err := p.catchUp(chunk)
			if err := ack(ctx, err); err != nil {
				return err
			}
			chunk, ack = rest, nil
			if len(rest.Segments) == 0 {
				continue
			}
		}
		p.delivered.advance(chunk)
		if err := p.deliver(ctx, delivery{chunk: chunk, ack: ack}); err != nil {
			return err
		}
	}
}

func (p *pass) deliver(ctx context.Context, d delivery) error {
	deliveries := p.source.deliveries
	if p.old {
		deliveries = p.source.oldDeliveries
	}
	select {
	case deliveries <- d:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// catchUp returns a copy of the part of a chunk that has not been delivered.
func (p *pass) catchUp(chunk *window.Chunk) (*window.Chunk, error) {
	old, rest := recut.Split(chunk, p.delivered.stepsIn(chunk), p.source.options.Files.Window.Overlap)
	p.reached.advance(old)
	if len(rest.Segments) > 0 || p.reached.reaches(p.delivered.place) {
		if p.reached.sums != p.delivered.sums {
			return nil, errReplaced
		}
		p.behind = false
	}
	return rest, nil
}
