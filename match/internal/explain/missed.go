package explain

import (
	"math/rand/v2"

	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/window"
)

// Missed estimates the share of true occurrences of a sequence that a chunk's reads would not give as hits.
// It lays the sequence at random places, and makes each call wrong as often as its quality says.
// It reports false if the reads are too few to tell.
func Missed(chunk *window.Chunk, model *probability.Model, length int, z float64, gaps bool) (share float64, ok bool) {
	const draws, fewestBases, longRead = 4000, 10_000, 600
	qualities := chunk.Text.Qualities
	if len(qualities) < max(fewestBases, length) {
		return 0, false
	}
	// Most errors of long reads are insertions and deletions, and hardly any of short ones.
	fatal := 0.0
	for i := range chunk.Segments {
		if s := &chunk.Segments[i]; !gaps && s.End-s.Begin > longRead {
			fatal = 0.6
		}
	}
	random, missed := rand.New(rand.NewPCG(1, 0)), 0
	for range draws {
		chance := 1.0
		for _, quality := range qualities[random.IntN(len(qualities)-length+1):][:length] {
			switch odds := model.Odds(1, quality); {
			case random.Float64() < odds.In:
				chance *= odds.In
			case random.Float64() < fatal:
				chance = 0
			default:
				chance *= odds.Out
			}
		}
		if chance < engine.Threshold(z) {
			missed++
		}
	}
	return float64(missed) / draws, true
}
