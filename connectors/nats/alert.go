package nats

import (
	"time"

	"github.com/motifwatch/motifwatch/match"
)

// An AlertState is what an alert announces.
type AlertState string

// An alert has one of these states. A test is sent by hand and changes nothing.
const (
	AlertFiring   AlertState = "firing"
	AlertResolved AlertState = "resolved"
	AlertTest     AlertState = "test"
)

// An AlertKind is what a rule watches.
type AlertKind string

// A rule counts reads, or notices that none come. The other kinds are named after the rule's "when".
const (
	KindReads    AlertKind = "reads"
	KindStall    AlertKind = "stall"
	KindFound    AlertKind = "found"
	KindCovered  AlertKind = "covered"
	KindRunEnded AlertKind = "run_ended"
)

// An Alert is one message on a rule's subject, and the body of its webhook.
// Its JSON form is specified by docs/schemas/alert.schema.json.
type Alert struct {
	Version int `json:"version"`
	// ID is the same in every copy of one alert, and is its webhook's idempotency key.
	ID    string     `json:"id"`
	Rule  string     `json:"rule"`
	Kind  AlertKind  `json:"kind"`
	State AlertState `json:"state"`
	Time  time.Time  `json:"time"`
	// Text is one line for people.
	Text string `json:"text"`
	// Run is empty if the reads name none, or if the rule counts across runs.
	Run    string `json:"run"`
	Sample string `json:"sample,omitempty"`
	// SampleType is set for a control, in the words of the sample sheet. Contamination
	// marks an alert about a finding in a negative control, and the end of a run that has one.
	SampleType    string `json:"sample_type,omitempty"`
	Contamination bool   `json:"contamination,omitempty"`
	// An alert about reads or a finding has either Motif or Target.
	Motif  string `json:"motif,omitempty"`
	Target string `json:"target,omitempty"`
	// Reads is how many distinct reads count at Time.
	Reads int `json:"reads"`
	// A rule with MinFraction, or a finding, gives the motif's site, the reads called there, their
	// fraction that has the motif, and the 95% Wilson interval of that.
	Site      string  `json:"site,omitempty"`
	SiteReads int     `json:"site_reads,omitempty"`
	Fraction  float64 `json:"fraction,omitempty"`
	Low       float64 `json:"low,omitempty"`
	High      float64 `json:"high,omitempty"`
	// A placed target that is found has the share of its bases that are covered, their mean depth, and the reads' identity.
	Breadth  float64 `json:"breadth,omitempty"`
	Depth    float64 `json:"depth,omitempty"`
	Identity float64 `json:"identity,omitempty"`
	// Result is set at the end of a run, and for a covered sample.
	Result *Result `json:"result,omitempty"`
	// Motifs is how many of the target's motifs have been seen, counted up to MinMotifs.
	Motifs        int     `json:"motifs,omitempty"`
	MinMotifs     int     `json:"min_motifs,omitempty"`
	MinFraction   float64 `json:"min_fraction,omitempty"`
	MinReads      int     `json:"min_reads,omitempty"`
	MinProb       float64 `json:"min_prob,omitempty"`
	WithinSeconds float64 `json:"within_seconds,omitempty"`
	StallSeconds  float64 `json:"stall_seconds,omitempty"`
	// Hits are some of the hits behind a firing alert, from different reads, the deciding one last.
	Hits []match.Hit `json:"hits,omitempty"`
	// Revision identifies the rule's conditions, and Sequence how far into its stream the rule
	// had read. With Time, they tell other workers what has been evaluated already.
	Revision string `json:"revision"`
	Sequence uint64 `json:"sequence"`

	// Stored and JSON are set by [Bus.FollowAlerts]: when the server stored the alert,
	// and the message as it is, with any fields of a later release.
	Stored time.Time `json:"-"`
	JSON   []byte    `json:"-"`
}

// A Result is what some samples of a run have.
type Result struct {
	// Digest changes with what is found and with which samples are covered, and not with the numbers of reads.
	Digest  string         `json:"digest"`
	Samples []SampleResult `json:"samples"`
	// Faults say why reads are missing, such as a file that is cut short.
	Faults []string `json:"faults,omitempty"`
	// Shortened says that the lists were cut to fit a message.
	Shortened bool `json:"shortened,omitempty"`
}

// A SampleResult is one sample's part of a [Result].
type SampleResult struct {
	Sample string `json:"sample"`
	// SampleType and Contamination are as in an [Alert].
	SampleType    string `json:"sample_type,omitempty"`
	Contamination bool   `json:"contamination,omitempty"`
	Reads         int    `json:"reads"`
	// Found counts the findings, and Findings names them.
	Found    int      `json:"found"`
	Findings []string `json:"findings,omitempty"`
	// NotCovered counts the sites, targets and motifs that have too few reads to be ruled out, and Gaps sums them up in words.
	NotCovered int      `json:"not_covered"`
	Gaps       []string `json:"gaps,omitempty"`
}
