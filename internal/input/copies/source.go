package copies

import (
	"context"
	"fmt"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/window"
)

// A Source gives the chunks of another without the copies. Those must keep records whole, since mates may be told apart by their bases.
type Source struct {
	source connectors.Source
	memory *Memory
	lister Lister
	teller Teller
	// inCopy has the files whose latest chunk ended with a copy, which may go on in the next.
	inCopy map[string]bool
	// LeftOut counts the copies.
	LeftOut int64
}

// LeaveOut returns a source that tells warn which files repeat which.
func LeaveOut(source connectors.Source, memory *Memory, warn func(message string)) *Source {
	return &Source{source: source, memory: memory, teller: Teller{Warn: warn}, inCopy: map[string]bool{}}
}

// Read implements [connectors.Source].
func (s *Source) Read(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	for {
		chunk, ack, err := s.source.Read(ctx)
		if err != nil || len(chunk.Segments) == 0 {
			return chunk, ack, err
		}
		copies := s.copiesIn(chunk)
		if len(copies) == 0 {
			return chunk, ack, nil
		}
		if len(copies) < len(chunk.Segments) {
			return recut.Without(chunk, copies), ack, nil
		}
		if ack == nil {
			continue
		}
		if err := ack(ctx, nil); err != nil {
			return nil, nil, err
		}
	}
}

func (s *Source) copiesIn(chunk *window.Chunk) (copies []int) {
	if s.inCopy[chunk.Source] && Continues(&chunk.Segments[0]) {
		copies = append(copies, 0)
	}
	groups := s.lister.List(chunk)
	for i := range groups {
		verdict := s.memory.Screen(&groups[i], chunk.Source, nil)
		s.teller.Tell(chunk.Source, groups[i].Sample, verdict)
		s.LeftOut += int64(len(verdict.Copies))
		copies = append(copies, verdict.Copies...)
	}
	delete(s.inCopy, chunk.Source)
	if len(copies) > 0 && copies[len(copies)-1] == len(chunk.Segments)-1 && !chunk.Segments[len(chunk.Segments)-1].Last {
		s.inCopy[chunk.Source] = true
	}
	return copies
}

// A Teller warns of copies, without a line for each of the thousand parts of a merged file.
type Teller struct {
	Warn func(message string)
	// told counts the warnings that have named a file, a pair of files or a sample.
	told map[[2]string]int
}

// Tell warns of what is news in a verdict on some reads of a file.
func (t *Teller) Tell(file string, sample Sample, v Verdict) {
	const mostMentions, mostRemembered = 3, 10_000
	if len(v.Originals) == 0 {
		return
	}
	if t.told == nil || len(t.told) > mostRemembered {
		t.told = map[[2]string]int{}
	}
	for _, original := range v.Originals {
		pair, asCopy, asOriginal := [2]string{file, original}, [2]string{file, ""}, [2]string{"", original}
		if t.told[pair] > 0 || t.told[asCopy] == mostMentions || t.told[asOriginal] == mostMentions {
			continue
		}
		t.told[pair]++
		t.told[asCopy]++
		t.told[asOriginal]++
		switch {
		case v.Counted:
			t.Warn(fmt.Sprintf("%s has reads that are also in %s; an earlier release published them, so they count twice", file, original))
		case file == original:
			t.Warn(file + " has some reads twice; each counts once")
		default:
			t.Warn(fmt.Sprintf("%s has the same reads as %s, in whole or part; each counts once, as it was first read", file, original))
		}
	}
	if whole := [2]string{"\x00" + sample.Run, sample.Name}; v.Partial && t.told[whole] == 0 {
		t.told[whole]++
		t.Warn(fmt.Sprintf("sample %q has too many reads to remember all their names, so some of the copies in %s count twice: leave out the files that repeat others", sample.Name, file))
	}
}
