package bus

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

const markerVersion = 1

// maxSampleBytes keeps a marker within a message even if every read names a sample of its own.
const maxSampleBytes = 64 << 10

// A Marker follows each part of a chunk's hits in the hits stream, as JSON. Every chunk
// has at least one, so the markers alone add up to the whole run.
type Marker struct {
	Version int `json:"version"`
	// Panel is the fingerprint of the motifs and thresholds.
	Panel string `json:"panel"`
	Chunk string `json:"chunk"`
	// Part counts from 0. Last marks the chunk's final part.
	Part    int           `json:"part"`
	Last    bool          `json:"last"`
	Samples []SampleCount `json:"samples"`
}

// A SampleCount is one sample's share of a part.
type SampleCount struct {
	Name string `json:"name"`
	// Reads counts the records that end in the chunk, and Bases its new positions. Both are in the last part only.
	Reads int64 `json:"reads,omitempty"`
	Bases int64 `json:"bases,omitempty"`
	// Hits counts the part's hits by motif.
	Hits map[string]int `json:"hits,omitempty"`
}

// id is the last token of the marker's subject.
func (m *Marker) id() string {
	return digest(m.Panel, m.Chunk, strconv.Itoa(m.Part))
}

func parseMarker(data []byte) (*Marker, error) {
	var m Marker
	if err := json.Unmarshal(data, &m); err != nil {
		return nil, fmt.Errorf("damaged marker: %w", err)
	}
	if m.Version != markerVersion {
		return nil, fmt.Errorf("marker has version %d, and this motifwatch reads version %d", m.Version, markerVersion)
	}
	return &m, nil
}

// A tally counts by sample, in order of appearance.
type tally struct {
	samples []SampleCount
	index   map[string]int
	bytes   int
}

func (t *tally) of(sample string) *SampleCount {
	i, found := t.index[sample]
	if !found {
		if t.index == nil {
			t.index = map[string]int{}
		}
		const fieldBytes = 48
		i = len(t.samples)
		t.index[sample] = i
		t.samples = append(t.samples, SampleCount{Name: sample})
		t.bytes += len(sample) + fieldBytes
	}
	return &t.samples[i]
}

func (t *tally) addHit(hit *match.Hit) {
	count := t.of(hit.Sample)
	if count.Hits == nil {
		count.Hits = map[string]int{}
	}
	count.Hits[hit.Motif]++
}

// addReads counts a chunk's records and bases. Samples beyond the limit count toward the chunk's own.
func (t *tally) addReads(chunk *window.Chunk) {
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
