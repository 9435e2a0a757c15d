package watch

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/input/filelist"
)

// An Edition is a file as it is at one time.
type Edition struct {
	// Source is that of the file's chunks.
	Source string
	// Key is a digest of the file's real path, and of the settings that bear on which reads it gives.
	Key string
	// Stamp is a digest of its size and times. Unlike the time of modification, that of the last change cannot be set back.
	Stamp string
}

// A Query is returned as an error by a source with [Options.Resume], which goes on. Its file waits for the answer.
type Query struct {
	Edition
	// Step says what is asked.
	Step Step
	// Old says that the file was there when the watch began.
	Old     bool
	answers chan Answer
}

// A Step is a moment in the reading of a file.
type Step int

// The steps.
const (
	// Opened asks whether the file need be read.
	Opened Step = iota
	// Finished follows the last chunk of a file that was read to its end without a fault.
	Finished
	// Abandoned follows the last chunk of any other.
	Abandoned
)

// An Answer says whether the consumer has all of an edition, and keeps no place in it. If so, a later one is given from its start.
type Answer struct {
	Done bool
	// Runs are those of the file's reads, if it is done.
	Runs []string
}

func (q *Query) Error() string { return "a question about " + q.Source }

// Answer must be called at most once.
func (q *Query) Answer(a Answer) { q.answers <- a }

// edition describes the pass's file as it is now. It has no stamp if the file is not as the pass has seen it.
func (p *pass) edition() Edition {
	o := &p.source.options.Files
	settings := fmt.Sprintf("%q %q %v %q %t %t %t", o.Window.Sample, o.Window.Origin.Run,
		o.Stream.Phred, o.Stream.Alphabet, o.Stream.SkipDuplexParents, o.Stream.SkipFlagged, o.Stream.SkipBad != nil)
	// A link's own name and folder may give the reads another sample.
	e := Edition{Source: p.path, Key: naming.Digest(naming.RealPath(p.path), filelist.Absolute(p.path), settings)}
	changed, changeErr := changeTime(p.path)
	info, err := os.Stat(p.path)
	if changeErr == nil && err == nil && stampOf(info) == p.tail.stamp {
		e.Stamp = naming.Digest(fmt.Sprint(info.Size(), info.ModTime().UnixNano(), changed))
	}
	return e
}

// ask waits for the consumer's answer, and reports whether the file is done.
func (p *pass) ask(ctx context.Context, step Step, e Edition) bool {
	q := &Query{Edition: e, Step: step, Old: p.old, answers: make(chan Answer, 1)}
	if p.deliver(ctx, delivery{notice: q}) != nil {
		return false
	}
	select {
	case <-ctx.Done():
		return false
	case answer := <-q.answers:
		if answer.Done {
			p.delivered, p.behind, p.done, p.runs = progress{}, false, true, answer.Runs
		}
		return answer.Done
	}
}

// isDoneAlready asks whether the file was finished as it is now, and if so leaves the pass as if it had read it.
func (p *pass) isDoneAlready(ctx context.Context) bool {
	if p.done && errors.Is(p.bookmark.check(p.tail.file), errRewritten) {
		p.source.warnOfReplaced(p.path)
		p.history = history{}
	}
	p.done, p.opened = false, p.edition()
	if p.behind {
		return false
	}
	end, err := bookmarkAt(p.tail.file, p.tail.stamp.size)
	if err != nil || !p.ask(ctx, Opened, p.opened) {
		return false
	}
	p.read, p.bookmark = p.tail.stamp, end
	for _, run := range p.runs {
		p.source.roster.NoteFilled(p.path, run)
	}
	return true
}

// tellOutcome says how the pass has ended. A file that has not grown is noted as it was opened, in case it was rewritten meanwhile.
func (p *pass) tellOutcome(ctx context.Context, sizeAtOpening int64) {
	step, e := Finished, p.opened
	if p.read.size != sizeAtOpening {
		e = p.edition()
	}
	if p.err != nil || p.renamed || p.delivered == (progress{}) || p.bookmark.offset > p.read.size {
		step = Abandoned
	}
	p.ask(ctx, step, e)
}
