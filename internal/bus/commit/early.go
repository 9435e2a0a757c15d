package commit

import (
	"context"
	"strings"
)

// versionKey is in the metadata with which a stream's leader describes it.
const versionKey = "_nats.ver"

// learnToCheckEarly reports whether the server has just turned out to be 2.12.0.
//
// That version takes every message of a batch to be on the subject of the last. So it refuses to check the receipt's
// subject once a hit has gone before, but does check it for the first hit. The leader is asked, as a cluster may be mixed.
func (s *store) learnToCheckEarly(ctx context.Context) bool {
	if s.checksEarly || !s.conn.Layout().Atomic() {
		return false
	}
	stream, err := s.conn.JetStream().Stream(ctx, s.conn.Names().HitsStream())
	if err != nil {
		return false
	}
	release, _, _ := strings.Cut(stream.CachedInfo().Config.Metadata[versionKey], "-")
	if release != "2.12.0" {
		return false
	}
	s.conn.Log().Warn("nats-server 2.12.0 has a fault in its batches, so they are kept small; each hit is still stored once, but do upgrade to 2.12.1 or later")
	s.checksEarly = true
	return true
}
