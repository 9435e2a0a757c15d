package bus

import "time"

// Limits shape the streams that this package makes. A zero field means the default for a
// new stream and no change to an existing one.
type Limits struct {
	Replicas                             int
	ReadsBytes, HitsBytes, RejectedBytes int64
	// Keep is the age at which hits, receipts and rejected messages are removed. Negative means never.
	Keep time.Duration
}

// LargeBatch is the most messages in an atomic batch on the embedded server. Each batch costs it as much as 300 hits.
const LargeBatch = 8000

// TakesLargeBatches reports whether the server is the embedded one, and its disk has room to spare for a [LargeBatch].
func (c *Conn) TakesLargeBatches() bool {
	const ample = 64 << 20
	return c.options.Room != nil && c.options.Room() >= ample
}

// These are the default sizes of the streams.
const (
	DefaultReadsBytes    = 1 << 30
	DefaultHitsBytes     = 8 << 30
	DefaultRejectedBytes = 256 << 20
	alertsBytes          = 64 << 20
)
