package publish

import (
	"context"

	"github.com/motifwatch/motifwatch/internal/bus/notes"
	"github.com/motifwatch/motifwatch/internal/input/watch"
)

// A finishedFile notes that the reads stream has taken all of a watched file, so that a restart need not decode it.
// Without the note the file is read, and its cuts say what is new.
type finishedFile struct {
	// Stamp is that of the [watch.Edition], whose key the note has.
	Stamp  string   `json:"stamp"`
	Epoch  string   `json:"epoch"`
	Runs   []string `json:"runs,omitempty"`
	Chunks int64    `json:"chunks"`
}

const finishedFiles = notes.Kind[finishedFile]("file")

// mostRunsNoted keeps a note small. A file with more runs is decoded at each start.
const mostRunsNoted = 100

func (p *publisher) answer(ctx context.Context, q *watch.Query) (watch.Answer, error) {
	delete(p.old, q.Source)
	switch q.Step {
	case watch.Opened:
		return p.recall(ctx, q)
	case watch.Finished:
		return p.finish(q), nil
	default:
		return watch.Answer{}, nil
	}
}

func (p *publisher) recall(ctx context.Context, q *watch.Query) (watch.Answer, error) {
	note, err := finishedFiles.Get(ctx, p.conn, q.Key)
	if err != nil {
		return watch.Answer{}, err
	}
	file := &note.Value
	sent, err := p.hasSent(ctx, file.Epoch, file.Runs...)
	if err != nil {
		return watch.Answer{}, err
	}
	if sent && file.Stamp == q.Stamp {
		p.meet(file.Runs)
		p.published.Skipped += file.Chunks
		return watch.Answer{Done: true, Runs: file.Runs}, nil
	}
	if q.Old {
		p.old[q.Source] = true
	}
	return watch.Answer{}, nil
}

// finish notes a file, behind its last chunk, and lets go of the place in it. Text that is held waits for more of the file.
func (p *publisher) finish(q *watch.Query) watch.Answer {
	in := p.cutter.inputs[q.Source]
	if in == nil || in.held != nil || q.Stamp == "" {
		return watch.Answer{}
	}
	file := finishedFile{Stamp: q.Stamp, Epoch: p.epoch, Runs: p.runsIn[q.Source], Chunks: in.chunks}
	if len(file.Runs) <= mostRunsNoted {
		p.sender.add(func() error { return finishedFiles.Put(p.sending, p.conn, q.Key, file) })
	}
	// A file that is given again from its start would be sent again.
	if p.resend {
		return watch.Answer{}
	}
	delete(p.cutter.inputs, q.Source)
	delete(p.runsIn, q.Source)
	return watch.Answer{Done: true, Runs: file.Runs}
}
