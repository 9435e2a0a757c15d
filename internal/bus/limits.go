package bus

import "time"

// Limits shape the streams that this package makes. A zero field means the default for a
// new stream and no change to an existing one.
type Limits struct {
	Replicas                             int
	ReadsBytes, HitsBytes, RejectedBytes int64
	// Keep is the age at which hits, markers and rejected messages are removed. Negative means never.
	Keep time.Duration
}

// These are the default sizes of the streams.
const (
	DefaultReadsBytes    = 1 << 30
	DefaultHitsBytes     = 8 << 30
	DefaultRejectedBytes = 256 << 20
	alertsBytes          = 64 << 20
)
