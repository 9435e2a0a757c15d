package match

import (
	"math"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/model"
	"github.com/motifwatch/motifwatch/window"
)

// report turns the job's sites into hits and emits them.
func (m *Matcher) report(work *workspace, chunk *window.Chunk, emit func([]Hit) error) error {
	job := &work.job
	record := Hit{Source: chunk.Source, Segment: -1}
	work.hits = work.hits[:0]
	letters := 0
	for i := range job.Sites {
		site := &job.Sites[i]
		if record.Segment < 0 || site.Begin >= chunk.Segments[record.Segment].End {
			record.Segment = job.SegmentAt(site.Begin)
			segment := &chunk.Segments[record.Segment]
			record.Record, record.Sample = chunk.Name(segment), chunk.SampleOf(segment)
		}
		work.hits = append(work.hits, record)
		m.describe(&work.hits[len(work.hits)-1], work, site)
		letters += site.End - site.Begin
		if len(work.hits) == batchHits || letters >= batchLetters || i == len(job.Sites)-1 {
			if err := emit(work.hits); err != nil {
				return err
			}
			work.hits, letters = work.hits[:0], 0
		}
	}
	return nil
}

// describe fills in what a hit does not share with the others of its record.
func (m *Matcher) describe(hit *Hit, work *workspace, site *model.Site) {
	job := &work.job
	pattern, segment := &job.Patterns[site.Pattern], &job.Segments[hit.Segment]
	hit.Motif, hit.Pattern = m.panel.Motifs[pattern.Motif].Name, m.spellings[pattern.Motif]
	hit.Start = segment.Offset + int64(site.Begin-segment.Begin) + 1
	hit.End = segment.Offset + int64(site.End-segment.Begin)
	hit.Strand, hit.CIGAR = Plus, site.CIGAR
	if pattern.Minus {
		hit.Strand = Minus
	}
	if pattern.Scored {
		hit.Score, hit.PValue = site.Value, m.panel.Tables[pattern.Motif].PValue(site.Value)
	} else {
		hit.Prob = site.Value
	}

	length := site.End - site.Begin
	work.letters = appendQualities(appendCalls(work.letters[:0], job, site), job, site)
	if pattern.Minus {
		slices.Reverse(work.letters[:length])
		slices.Reverse(work.letters[length:])
	}
	both := string(work.letters)
	hit.Matched, hit.Quality = both[:length], both[length:]
}

// appendCalls appends a site's letters, complemented on the minus strand but not yet reversed.
func appendCalls(dst []byte, job *model.Job, site *model.Site) []byte {
	minus := job.Patterns[site.Pattern].Minus
	for i := site.Begin; i < site.End; i++ {
		var letter byte
		if len(job.Text.Letters) > 0 {
			letter = job.Text.Letters[i]
		} else {
			top, _ := job.Top(job.Text, i)
			letter = job.Alphabet[top]
		}
		switch set := model.SetOf(letter); {
		case job.DNA && set != 0 && minus:
			letter = model.Codes[model.Complement(set)]
		case job.DNA && set != 0:
			letter = model.Codes[set]
		case job.Index[letter] != model.NoLetter:
			letter = job.Alphabet[job.Index[letter]]
		}
		dst = append(dst, letter)
	}
	return dst
}

// appendQualities appends a site's qualities. A row's is that of its likeliest letter.
func appendQualities(dst []byte, job *model.Job, site *model.Site) []byte {
	switch model.FormOf(job.Text) {
	case model.Reads:
		return append(dst, job.Text.Qualities[site.Begin:site.End]...)
	case model.Rows:
		for i := site.Begin; i < site.End; i++ {
			_, p := job.Top(job.Text, i)
			phred := math.Round(-10 * math.Log10(max(1-p, 0)))
			dst = append(dst, byte(min(model.PhredOffset+phred, '~')))
		}
	}
	return dst
}
