package bus

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// ReceiptVersion is the version of the receipts that this build writes and reads. Fields are only
// ever added to it, so that workers of an earlier release can run beside those of this one.
const ReceiptVersion = 1

// A Receipt follows each part of a chunk's hits in the hits stream, as JSON. Every chunk
// has at least one, so the receipts alone add up to the whole run.
type Receipt struct {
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
	// in the part of this piece's first hit or molecule, and Next that of the next piece's, or 0.
	From int `json:"from,omitempty"`
	Next int `json:"next,omitempty"`
	// Replaces has the sequence numbers of the receipts of the chunk's previous search, which count no longer.
	// Only the first receipt has them, and Again is set in all.
	Replaces []uint64 `json:"replaces,omitempty"`
	Again    bool     `json:"again,omitempty"`

	// Listed is false in the receipts of releases that had none of the fields below.
	Listed bool `json:"listed,omitempty"`
	// Source names the chunk's input.
	Source string `json:"source,omitempty"`
	// Listing has the part's hits in brief, so that rules and counts read one message for a thousand.
	// It refers to Samples and Motifs by their places. See [Receipt.Briefs].
	Motifs  []string `json:"motifs,omitempty"`
	Listing []byte   `json:"listing,omitempty"`
	// Earlier has, for each listed hit, the sequence number under which an earlier search stored it, or 0. It is left out if all are 0.
	Earlier []uint64 `json:"earlier,omitempty"`
	// Unstored has a bit for each listed hit that counts and has no message, lowest bit first. It is left out if there are none.
	Unstored []byte `json:"unstored,omitempty"`
	// Searched is set with Again, and is when the chunk was first searched.
	Searched time.Time `json:"searched,omitzero"`

	// Placed says that the search placed reads. Calls has molecules, each as
	// its sample's place, a varint, and then in the form of [tally.Molecule.Append].
	Placed bool   `json:"placed,omitempty"`
	Calls  []byte `json:"calls,omitempty"`

	// End is set in a receipt that has no reads, and follows the last hits of a run.
	End *RunEnd `json:"end,omitempty"`
}

// A RunEnd says that a run's summary is there and all its reads are searched. Late reads are followed by another.
type RunEnd struct {
	Run string `json:"run"`
	// Faults say why reads are missing, such as a file that is cut short.
	Faults []string `json:"faults,omitempty"`
}

// A SampleCount is the share that one sample of one run has in a part.
type SampleCount struct {
	// The reads and bases are in the last part only.
	tally.Share
	// Hits counts, by motif, the hits that are stored with the receipt.
	Hits map[string]int `json:"hits,omitempty"`
}

// ID is the last token of the receipt's subject.
func (m *Receipt) ID() string {
	part := strconv.Itoa(m.Part)
	if m.From > 0 {
		part += "+" + strconv.Itoa(m.From)
	}
	return naming.Digest(cmp.Or(m.Search, m.Panel), m.Chunk, part)
}

// Stored returns the number of hits that are stored with the receipt. In an atomic batch they lie just before it.
func (m *Receipt) Stored() (hits uint64) {
	for _, sample := range m.Samples {
		for _, n := range sample.Hits {
			hits += uint64(n)
		}
	}
	return hits
}

// ParseReceipt refuses a receipt of another version.
func ParseReceipt(data []byte) (*Receipt, error) {
	var m Receipt
	if err := json.Unmarshal(data, &m); err != nil {
		return nil, fmt.Errorf("damaged receipt: %w", err)
	}
	if m.Version != ReceiptVersion {
		return nil, fmt.Errorf("receipt has version %d, and this motifwatch reads version %d", m.Version, ReceiptVersion)
	}
	return &m, nil
}
