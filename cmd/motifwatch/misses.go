package main

import (
	"context"
	"fmt"
	"math"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/match"
)

// A missAdvisor is a sink that judges, from the first chunks of reads, what the default z misses.
type missAdvisor struct {
	matcher *match.Matcher
	shares  float64
	chunks  int
}

func (m *missAdvisor) Write(_ context.Context, batch connectors.Batch) error {
	const enough = 2
	if batch.Last && m.chunks < enough {
		if share, ok := m.matcher.Missed(batch.Chunk); ok {
			m.shares, m.chunks = m.shares+share, m.chunks+1
		}
	}
	return nil
}

// advice is empty unless the reads are noisy enough to lose a tenth of the sites.
func (m *missAdvisor) advice() string {
	if m.chunks == 0 || m.shares/float64(m.chunks) < 0.1 {
		return ""
	}
	return fmt.Sprintf("These reads are noisy: by their qualities, the default z misses roughly %.0f%% of true sites. "+
		"Try --best to tell barcodes or alleles apart, or --gaps -z auto to find more of each motif.", 5*math.Round(20*m.shares/float64(m.chunks)))
}
