package bus

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/motifwatch/motifwatch/internal/naming"
)

// MarkerVersion is the version of the markers that this build writes and reads. Fields are only
// ever added to it, so that workers of an earlier release can run beside those of this one.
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

	// Search tells a panel that has come back from its first use. See [Searches].
	Search string `json:"search,omitempty"`
	// A part that the server cannot take whole is stored in pieces. From is the place
	// in the part of this piece's first hit, and Next that of the next piece's, or 0.
	From int `json:"from,omitempty"`
	Next int `json:"next,omitempty"`
	// Replaces has the sequence numbers of the markers of the chunk's previous search, which count no longer.
	// Only the first marker has them, and Again is set in all.
	Replaces []uint64 `json:"replaces,omitempty"`
	Again    bool     `json:"again,omitempty"`

	// Listed is false in the markers of releases that had none of the fields below.
	Listed bool `json:"listed,omitempty"`
	// Source names the chunk's input.
	Source string `json:"source,omitempty"`
	// Listing has the part's hits in brief, so that rules and counts read one message for a thousand.
	// It refers to Samples and Motifs by their places. See [Marker.Briefs].
	Motifs  []string `json:"motifs,omitempty"`
	Listing []byte   `json:"listing,omitempty"`
	// Earlier has, for each listed hit, the sequence number under which an earlier search stored it, or 0. It is left out if all are 0.
	Earlier []uint64 `json:"earlier,omitempty"`
}

// A SampleCount is the share that one sample of one run has in a part.
type SampleCount struct {
	Run  string `json:"run,omitempty"`
	Name string `json:"name"`
	// Reads counts the records that end in the chunk, and Bases its new positions. Both are in the last part only.
	Reads int64 `json:"reads,omitempty"`
	Bases int64 `json:"bases,omitempty"`
	// SecondMates counts those of the reads that are the second of a pair.
	SecondMates int64 `json:"second_mates,omitempty"`
	// Hits counts, by motif, the hits that are stored with the marker.
	Hits map[string]int `json:"hits,omitempty"`
}

// ID is the last token of the marker's subject.
func (m *Marker) ID() string {
	part := strconv.Itoa(m.Part)
	if m.From > 0 {
		part += "+" + strconv.Itoa(m.From)
	}
	return naming.Digest(cmp.Or(m.Search, m.Panel), m.Chunk, part)
}

// Stored returns the number of hits that are stored with the marker. In an atomic batch they lie just before it.
func (m *Marker) Stored() (hits uint64) {
	for _, sample := range m.Samples {
		for _, n := range sample.Hits {
			hits += uint64(n)
		}
	}
	return hits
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
