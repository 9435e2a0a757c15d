package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"time"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/window"
)

// A readKind is a way to make reads hard.
type readKind struct {
	name, title string
	// bases are drawn evenly for both the reads and the panel.
	bases string
	poor  bool
}

// timeGrid shows whether a gapped search has a cliff anywhere in the size of the panel, the length of its motifs and z.
func timeGrid(ctx context.Context, s *settings, out io.Writer) error {
	kinds, err := selectRows([]readKind{
		{"r10", "Simulated R10 reads", "ACGT", false},
		{"at-rich", "Reads and motifs of 80% A and T", "AAAATTTTCG", false},
		{"poor", "Every call from Q2 to Q7", "ACGT", true},
	}, func(k readKind) string { return k.name }, s.rows)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%s.\nMbase/s with gaps, on one thread and both strands. A dash is a z at which the panel would hit all over by chance.\n", hardware())
	for _, kind := range kinds {
		fmt.Fprintf(out, "\n%s:\n", kind.title)
		if err := kind.timeGrid(ctx, s, out); err != nil {
			return err
		}
	}
	return nil
}

func (k readKind) timeGrid(ctx context.Context, s *settings, out io.Writer) error {
	random := rand.New(rand.NewPCG(1, 0))
	reads := simulate.New(1).Reads(simulate.Library{Profile: simulate.R10, Length: 1000}, max(s.bases(1)/1000, 1))
	for _, read := range reads {
		copy(read.Bases, k.draw(random, len(read.Bases)))
		for i := 0; k.poor && i < len(read.Qualities); i++ {
			read.Qualities[i] = byte('!' + 2 + random.IntN(6))
		}
	}
	zs, titles := []float64{100, 1e4, 1e7, 1e12, 1e19, 1e30}, []string{"Motifs", "Length"}
	for _, z := range zs {
		titles = append(titles, "z = "+formatZ(z))
	}
	printHeader(out, titles...)
	for count := 1; count <= s.panel; count *= 10 {
		// A large panel gets small chunks, since a whole one could take minutes.
		text, err := newText(ctx, reads, min(window.DefaultSize, 4e8/count))
		if err != nil {
			return err
		}
		for _, length := range []int{16, 24, 31, 56, 200} {
			panel := simulate.New(2).Panel("m", count, length)
			for i := range panel {
				panel[i].Sequence = k.draw(random, length)
			}
			cells := []string{fmt.Sprint(count), fmt.Sprint(length)}
			for _, z := range zs {
				speed := math.NaN()
				if z <= math.Pow(4, float64(length))/(1000*float64(count)) {
					if speed, err = text.speed(ctx, panel, match.Options{Z: z, Gaps: true}); err != nil {
						return err
					}
				}
				cells = append(cells, figure(speed, ""))
			}
			printRow(out, cells...)
		}
	}
	return nil
}

func (k readKind) draw(random *rand.Rand, length int) string {
	bases := make([]byte, length)
	for i := range bases {
		bases[i] = k.bases[random.IntN(len(k.bases))]
	}
	return string(bases)
}

// speed returns the Mbase/s of a short search, after the first chunks have built the index and settled the race.
func (t *text) speed(ctx context.Context, panel []motif.Motif, o match.Options) (speed float64, err error) {
	matcher, err := match.Compile(panel, o)
	for next, round := 0, 0; round < 2 && err == nil; round++ {
		start, bases := time.Now(), 0
		for ; time.Since(start) < 30*time.Millisecond && err == nil; next++ {
			chunk := t.chunks[next%len(t.chunks)]
			bases, err = bases+chunk.Text.Len(), matcher.Search(ctx, chunk, func([]match.Hit) error { return nil })
		}
		speed = float64(bases) / 1e6 / time.Since(start).Seconds()
	}
	return speed, err
}
