package bus

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/motifwatch/motifwatch/internal/naming"
)

// MarkerVersion is the version of the markers that this build writes and reads.
const MarkerVersion = 1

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

// ID is the last token of the marker's subject.
func (m *Marker) ID() string {
	return naming.Digest(m.Panel, m.Chunk, strconv.Itoa(m.Part))
}

// ParseMarker refuses a marker of another version.
func ParseMarker(data []byte) (*Marker, error) {
	var m Marker
	if err := json.Unmarshal(data, &m); err != nil {
		return nil, fmt.Errorf("damaged marker: %w", err)
	}
	if m.Version != MarkerVersion {
		return nil, fmt.Errorf("marker has version %d, and this motifwatch reads version %d", m.Version, MarkerVersion)
	}
	return &m, nil
}
