package commit

import (
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// maxSampleBytes keeps a marker within a message even if every read names a sample of its own.
const maxSampleBytes = 64 << 10

// A sampleCounts holds a part's counts by sample, in order of appearance.
type sampleCounts struct {
	samples []bus.SampleCount
	index   map[string]int
	bytes   int
}

func (t *sampleCounts) of(sample string) *bus.SampleCount {
	i, found := t.index[sample]
	if !found {
		if t.index == nil {
			t.index = map[string]int{}
		}
		const fieldBytes = 48
		i = len(t.samples)
		t.index[sample] = i
		t.samples = append(t.samples, bus.SampleCount{Name: sample})
		t.bytes += len(sample) + fieldBytes
	}
	return &t.samples[i]
}

func (t *sampleCounts) addHit(hit *match.Hit) {
	count := t.of(hit.Sample)
	if count.Hits == nil {
		count.Hits = map[string]int{}
	}
	count.Hits[hit.Motif]++
}

// addReads counts a chunk's records and bases. Samples beyond the limit count toward the chunk's own.
func (t *sampleCounts) addReads(chunk *window.Chunk) {
	limit := t.bytes + maxSampleBytes
	for i := range chunk.Segments {
		segment := &chunk.Segments[i]
		sample := chunk.SampleOf(segment)
		if _, known := t.index[sample]; !known && t.bytes+len(sample) > limit {
			sample = chunk.Sample
		}
		count := t.of(sample)
		count.Bases += int64(segment.End - segment.Begin - segment.Overlap)
		if segment.Last {
			count.Reads++
		}
	}
}
