package vector

import (
	"iter"
	"math/bits"

	"github.com/motifwatch/motifwatch/match/internal/costs"
	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/kernel"
	"github.com/motifwatch/motifwatch/match/internal/probability"
	"github.com/motifwatch/motifwatch/stream"
)

// sequenceWindow is the most positions of a sequence that are summed. More would reject little else.
const sequenceWindow = 128

// byPlanes filters DNA sequences. The text becomes a plane of costs for each set of letters,
// and a position of a pattern is one load from the plane of its set.
func byPlanes(query *engine.Query, members []int, form probability.Form, level kernel.Level) engine.Filters {
	var wanted [16]bool
	windows := make([]window, len(members))
	for k, i := range members {
		sets := query.Patterns[i].Symbols
		windows[k] = chooseWindow(len(sets), sequenceWindow, func(j int) float64 { return float64(4 - bits.OnesCount8(sets[j])) })
		for _, set := range telling(sets, windows[k]) {
			wanted[set] = true
		}
	}
	scale := costs.NewScale(query.Budget(), query.Mismatches, form == probability.Reads)
	planes := costs.NewPlanes(query.Model, level, scale, form, wanted)
	// One in 4^8 positions gets past eight letters, so nearly every group is dead by then.
	lead := 8 + 2*query.Mismatches
	all := passes{level: level, coder: planeCoder{planes}}
	for k, i := range members {
		sets, w := query.Patterns[i].Symbols, windows[k]
		offsets := make([]uint32, 0, w.end-w.begin)
		for j, set := range telling(sets, w) {
			offsets = append(offsets, uint32(planes.Index[set]*stride)+w.offset(j))
		}
		all.add(i, len(sets), w, kernel.NewSum(offsets, nil, lead, scale.Limit))
	}
	return all.all
}

// telling yields the positions of a window and their sets, smallest sets first.
// N rejects nothing, so it comes only if there is nothing else.
func telling(sets []uint8, w window) iter.Seq2[int, uint8] {
	return func(yield func(int, uint8) bool) {
		left := w.end - w.begin
		for size := 1; left > 0 && (size < 4 || left == w.end-w.begin); size++ {
			for j := w.begin; j < w.end; j++ {
				if bits.OnesCount8(sets[j]) != size {
					continue
				}
				left--
				if !yield(j, sets[j]) {
					return
				}
			}
		}
	}
}

type planeCoder struct{ planes *costs.Planes }

func (c planeCoder) size() int { return c.planes.Count * stride }

func (c planeCoder) code(data []byte, text *stream.Text, from, to int) {
	var qualities []byte
	if len(text.Qualities) > 0 {
		qualities = text.Qualities[from:to]
	}
	c.planes.Fill(data, stride, text.Letters[from:to], qualities)
}
