package publish

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/input/copies"
	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/internal/input/watch"
	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/window"
)

// A cutter makes chunks repeatable. Where cuts of a file are stored, it cuts the text as it
// was cut before. Elsewhere it keeps the source's cuts and writes them down.
type cutter struct {
	cuts        *cutStore
	destination destination
	// ledger is nil if the server cannot hold one.
	ledger *ledger
	lister copies.Lister
	// purpose keeps apart the cuts of destinations that fit different chunks.
	purpose   string
	overlap   int
	following bool
	// ended is told when all of a run has been passed on. It is needed only for a source that tells.
	ended func(context.Context, *watch.Ending) error
	// asked answers a source that resumes.
	asked func(context.Context, *watch.Query) (watch.Answer, error)

	inputs map[string]*input
	// waiting lists the inputs that hold text.
	waiting []*input
	// formerRuns has the first names of the run folders that have been renamed.
	formerRuns map[string]string
}

// The purposes.
const (
	publishing = "publish"
	scanning   = "scan"
)

// A destination takes a cutter's chunks.
type destination interface {
	// fit fails if a chunk is too large to be a new cut.
	fit(*window.Chunk) error
	// take must not keep the chunk.
	take(context.Context, cutChunk) error
	// expect is given each chunk that has no segments, and must not keep it.
	expect(context.Context, *window.Chunk) error
}

// A cutChunk is a chunk whose cut is stored.
type cutChunk struct {
	chunk *window.Chunk
	key   string
	cut   *cut
	file  *place
	// fitted says that this is the chunk that fit saw last, and groups then has its reads with unique names.
	fitted bool
	groups []copies.Group
}

func (p *cutChunk) id() string { return naming.Digest(p.key, p.cut.Sum) }

// An input is the cutter's place in one file.
type input struct {
	// key is that of the next cut.
	key string
	// uncut says that no cut is thought to be there, which saves asking. Storing one shows if that was wrong.
	uncut bool
	// root is the key of the first cut, which also notes run and paired.
	root, run string
	paired    bool
	file      place
	// chunks counts those that have been passed on.
	chunks int64
	// last is the latest segment seen.
	last window.Segment
	// inCopy says that the last record that was passed on is a copy.
	inCopy bool
	// held is text that falls short of the next cut by missing steps, and has waited for quiet ticks.
	held           *window.Chunk
	missing, quiet int
}

// continues reports whether a chunk that starts with s carries on from the input, and does not start it afresh.
func (in *input) continues(s *window.Segment) bool {
	if s.Record != in.last.Record {
		return s.Record > in.last.Record
	}
	// A followed record may go on after it seemed to end.
	from := s.Offset + int64(s.Overlap)
	return from == in.last.Offset+int64(in.last.End-in.last.Begin) && (from > 0 || !in.last.Last)
}

// add takes the next chunk of some file. It keeps no reference to it.
func (c *cutter) add(ctx context.Context, chunk *window.Chunk) error {
	if len(chunk.Segments) == 0 {
		return c.destination.expect(ctx, chunk)
	}
	in, first := c.inputs[chunk.Source], &chunk.Segments[0]
	afresh := in == nil || !in.continues(first)
	err := c.release(ctx, func(other *input) bool {
		if other != in {
			// Only followed files take turns.
			return !c.following
		}
		return afresh || !recut.Joinable(in.held, chunk)
	})
	if err != nil {
		return err
	}
	if afresh {
		if in, err = c.start(ctx, chunk); err != nil {
			return err
		}
		c.inputs[chunk.Source] = in
	}
	chunk = in.file.named(chunk)
	in.last, in.quiet = chunk.Segments[len(chunk.Segments)-1], 0
	if in.held != nil {
		recut.Append(in.held, chunk)
		in.missing -= recut.Steps(chunk)
		if in.missing > 0 {
			return nil
		}
		chunk = c.takeHeld(in)
	}
	return c.advance(ctx, in, chunk, false)
}

// start finds the chain of the file that begins with a chunk.
func (c *cutter) start(ctx context.Context, chunk *window.Chunk) (*input, error) {
	file, err := c.locate(ctx, chunk)
	if err != nil {
		return nil, err
	}
	if former := file.named(chunk).Origin.Run; former != chunk.Origin.Run {
		c.formerRuns[chunk.Origin.Run] = former
	}
	key := c.firstKey(&file, chunk)
	run, paired := file.named(chunk).RunOf(&chunk.Segments[0]), chunk.Origin.MateSource != ""
	known, err := c.cuts.get(ctx, key)
	if known != nil && known.Run != "" && known.Run != run && chunk.Origin.FixedRun {
		// The user calls it another run. A file that merely had no run before is still the same.
		key = naming.Digest(key, "run", run)
		known, err = c.cuts.get(ctx, key)
	}
	if known != nil && known.Paired != paired {
		how := map[bool]string{true: "with", false: "without"}[known.Paired]
		return nil, option.Errorf("%s was published %s %v, and must be again, or its reads would count twice", chunk.Source, how, option.Paired)
	}
	return &input{key: key, uncut: known == nil, root: key, run: run, paired: paired, file: file}, err
}

func (c *cutter) firstKey(file *place, chunk *window.Chunk) string {
	return naming.Digest(c.purpose, file.Name, file.Sample, strconv.FormatBool(chunk.FixedSample), string(chunk.Header(&chunk.Segments[0])))
}

// named returns the chunk with the run that its file had at first, so that renaming a run's folder does not make two of it.
func (p *place) named(chunk *window.Chunk) *window.Chunk {
	if chunk.Origin.FixedRun || p.Run == "" || p.Run == chunk.Origin.Run {
		return chunk
	}
	renamed := *chunk
	renamed.Origin.Run = p.Run
	return &renamed
}

func (c *cutter) takeHeld(in *input) *window.Chunk {
	held := in.held
	in.held = nil
	c.waiting = slices.DeleteFunc(c.waiting, func(other *input) bool { return other == in })
	return held
}

// release passes on the held text of the inputs that have ended.
func (c *cutter) release(ctx context.Context, ended func(*input) bool) error {
	for _, in := range slices.Clone(c.waiting) {
		if ended(in) {
			if err := c.advance(ctx, in, c.takeHeld(in), true); err != nil {
				return err
			}
		}
	}
	return nil
}

// advance passes on text along the input's chain of cuts. Unless the input has ended, it holds
// back text that is shorter than the next cut, since it cannot yet tell whether they are the same.
func (c *cutter) advance(ctx context.Context, in *input, text *window.Chunk, ended bool) (err error) {
	for text != nil {
		var known *cut
		if !in.uncut {
			if known, err = c.cuts.get(ctx, in.key); err != nil {
				return err
			}
		}
		switch steps := recut.Steps(text); {
		case steps == 0:
			return nil
		case known == nil:
			text, err = c.cutAnew(ctx, in, text)
		case steps >= known.Steps:
			text, err = c.cutAgain(ctx, in, text, known)
		case ended:
			in.diverge()
		default:
			in.held, in.missing = recut.Clone(text), known.Steps-steps
			c.waiting = append(c.waiting, in)
			return nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (in *input) diverge() { in.key = naming.Digest(in.key, "other") }

// split is [recut.Split], but copies nothing and has no rest if the head is the whole.
func (c *cutter) split(text *window.Chunk, steps int) (head, rest *window.Chunk) {
	if steps == recut.Steps(text) {
		return text, nil
	}
	return recut.Split(text, steps, c.overlap)
}

// cutAnew passes on as much of the text as fits, and returns the rest.
func (c *cutter) cutAnew(ctx context.Context, in *input, text *window.Chunk) (rest *window.Chunk, err error) {
	var head *window.Chunk
	for steps := recut.Steps(text); ; steps = recut.Shorter(text, steps) {
		head, rest = c.split(text, steps)
		if err = c.destination.fit(head); err == nil {
			break
		}
		if steps == 1 || errors.Is(err, errUncut) {
			return nil, err
		}
	}
	made := &cut{Version: cutVersion, Steps: recut.Steps(head), Sum: recut.Sum(head)}
	if in.key == in.root {
		made.Run, made.Paired = in.run, in.paired
	}
	groups := c.lister.List(head)
	if len(groups) > 0 && c.ledger != nil {
		made.Screened = screenDue
	}
	in.uncut, err = swap(ctx, c.cuts, in.key, 0, made)
	if !in.uncut {
		return text, err
	}
	return rest, c.pass(ctx, in, cutChunk{chunk: head, key: in.key, cut: made, fitted: true, groups: groups})
}

// cutAgain repeats a known cut if the text is what it was then, and returns the rest.
func (c *cutter) cutAgain(ctx context.Context, in *input, text *window.Chunk, known *cut) (*window.Chunk, error) {
	head, rest := c.split(text, known.Steps)
	switch known.Sum {
	case recut.Sum(head):
	case recut.SumIfEnded(head):
		// The file ended here then, within a record that has since grown.
		head, rest = c.split(text, known.Steps-1)
	default:
		in.diverge()
		return text, nil
	}
	return rest, c.pass(ctx, in, cutChunk{chunk: head, key: in.key, cut: known})
}

func (c *cutter) pass(ctx context.Context, in *input, p cutChunk) error {
	in.key = p.id()
	if len(p.chunk.Segments) == 0 {
		return nil
	}
	if err := c.screen(ctx, in, &p); err != nil || len(p.chunk.Segments) == 0 {
		return err
	}
	p.file = &in.file
	in.chunks++
	return c.destination.take(ctx, p)
}
