package match

import (
	"slices"

	"github.com/motifwatch/motifwatch/internal/fastpath"
	"github.com/motifwatch/motifwatch/match/internal/alphabet"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/window"
)

// report emits those of the job's hits that end in a stretch, belong to this chunk and stand up to their rivals.
func (g *group) report(work *workspace, chunk *window.Chunk, from, to int, emit func([]Hit) error) error {
	job, onlyEnds := &work.job, g.options.Ends.total() > 0
	var segment *window.Segment
	var record Hit
	work.hits = work.hits[:0]
	letters := 0
	for i := range job.Hits {
		g.fetchAhead(job, i)
		found := &job.Hits[i]
		if segment == nil || found.Begin >= segment.End {
			record = recordOf(chunk, job.SegmentAt(found.Begin))
			segment = &chunk.Segments[record.Segment]
			if onlyEnds {
				record.Segment = work.excerpt.origins[record.Segment]
			}
		}
		if found.End <= from || found.End > to || !g.owner.Owns(segment, found.End) {
			continue
		}
		var sure bool
		record.Confidence, sure = g.confidence(work, i)
		if !sure {
			g.noteTies(work, i)
			continue
		}
		work.hits = append(work.hits, record)
		g.describe(&work.hits[len(work.hits)-1], work, i, segment)
		letters += found.End - found.Begin
		if len(work.hits) == batchHits || letters >= batchLetters {
			if err := emit(work.hits); err != nil {
				return err
			}
			work.hits, letters = work.hits[:0], 0
		}
	}
	if len(work.hits) == 0 {
		return nil
	}
	return emit(work.hits)
}

// recordOf returns what all the hits of a segment share.
func recordOf(chunk *window.Chunk, index int) Hit {
	segment := &chunk.Segments[index]
	record := Hit{Segment: index, Record: chunk.Name(segment), Source: chunk.Source, Sample: chunk.SampleOf(segment), Run: chunk.RunOf(segment), Mate: chunk.MateOf(segment)}
	if chunk.Origin.MateSource != "" && segment.Record%2 == 0 {
		record.Source = chunk.Origin.MateSource
	}
	return record
}

// fetchAhead sets about loading what describes the hits after the i-th: first their patterns, and then their motifs.
func (g *group) fetchAhead(job *engine.Job, i int) {
	const lead = 2
	if i+2*lead >= len(job.Hits) {
		return
	}
	fastpath.Prefetch(&job.Patterns[job.Hits[i+2*lead].Pattern])
	source := &g.panel.Motifs[job.Patterns[job.Hits[i+lead].Pattern].Motif]
	fastpath.Prefetch(&source.Name)
	fastpath.Prefetch(&source.Target)
}

// describe fills in what the job's i-th hit does not share with the others of its record.
func (g *group) describe(hit *Hit, work *workspace, i int, segment *window.Segment) {
	job := &work.job
	found := &job.Hits[i]
	pattern := &job.Patterns[found.Pattern]
	source := &g.panel.Motifs[pattern.Motif]
	hit.Motif, hit.Pattern, hit.Target = source.Name, source.Sequence, source.Target
	if hit.Pattern == "" {
		hit.Pattern = g.sequences[pattern.Motif]
	}
	if g.competes(pattern.Motif) {
		hit.Site = source.Site
	}
	hit.Start = segment.Offset + int64(found.Begin-segment.Begin) + 1
	hit.End = segment.Offset + int64(found.End-segment.Begin)
	hit.Strand = Plus
	if pattern.Minus {
		hit.Strand = Minus
	}
	if g.options.Gaps {
		alone := *found
		if g.flanks != nil {
			alone.Value = work.flanked.weights[i].alone
		}
		hit.CIGAR = work.aligner.CIGAR(job, &alone)
	}
	if pattern.Scored {
		hit.Score, hit.PValue = found.Value, g.panel.Tables[pattern.Motif].PValue(found.Value)
	} else {
		hit.Prob = found.Value
	}

	length := found.End - found.Begin
	work.letters = appendQualities(appendCalls(work.letters[:0], job, found), job, found)
	if pattern.Minus {
		slices.Reverse(work.letters[:length])
		slices.Reverse(work.letters[length:])
	}
	both := string(work.letters)
	hit.Matched, hit.Quality = both[:length], both[length:]
}

// appendCalls appends a hit's letters, complemented on the minus strand but not yet reversed.
func appendCalls(dst []byte, job *engine.Job, found *engine.Hit) []byte {
	minus := job.Patterns[found.Pattern].Minus
	for i := found.Begin; i < found.End; i++ {
		var letter byte
		if len(job.Text.Letters) > 0 {
			letter = job.Text.Letters[i]
		} else {
			top, _ := job.Top(job.Text, i)
			letter = job.Alphabet[top]
		}
		switch set := alphabet.SetOf(letter); {
		case job.DNA && set != 0 && minus:
			letter = alphabet.Codes[alphabet.Complement(set)]
		case job.DNA && set != 0:
			letter = alphabet.Codes[set]
		case job.Index[letter] != alphabet.NoLetter:
			letter = job.Alphabet[job.Index[letter]]
		}
		dst = append(dst, letter)
	}
	return dst
}

// appendQualities appends a hit's qualities. A row's is that of its likeliest letter.
func appendQualities(dst []byte, job *engine.Job, found *engine.Hit) []byte {
	switch probability.FormOf(job.Text) {
	case probability.Reads:
		return append(dst, job.Text.Qualities[found.Begin:found.End]...)
	case probability.Rows:
		for i := found.Begin; i < found.End; i++ {
			_, p := job.Top(job.Text, i)
			dst = append(dst, qualityOf(p))
		}
	}
	return dst
}
