package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/window"
)

var (
	sweepLengths = []int{6, 8, 12, 16, 24, 32, 64, 128, 256, 512, 1024}
	sweepZs      = []float64{2, 4, 8, 16, 100, 1e4, 1e8}
	engines      = []match.Engine{match.Auto, match.Fragments, match.Vector, match.Naive}
)

const (
	// turn is how long an engine repeats its search before the next one does.
	turn = 3 * time.Millisecond
	// engineBudget ends the repeats of a slow search.
	engineBudget = 200 * time.Millisecond
)

// A point is the measurement of one motif length at one z.
type point struct {
	m    int
	z    float64
	hits int
	// speed is in Mbase/s.
	speed map[match.Engine]float64
	// shareRead is the part of the text that the fragments engine read, or NaN where the paper's method fails.
	shareRead float64
}

// slowdown is the time of the planner's choice over that of the best engine.
func (p *point) slowdown() float64 {
	return max(p.speed[match.Fragments], p.speed[match.Vector], p.speed[match.Naive]) / p.speed[match.Auto]
}

// sublinear reports whether the paper's condition for a sublinear average time holds for DNA.
func sublinear(m int, z float64) bool {
	const logSigma = 2
	logZ := math.Log2(z)
	return z/float64(m) < min(1/logZ, logSigma/(logZ*(math.Log2(float64(m))+math.Log2(logSigma))))
}

// A series is the points of one kind of read, by motif length and then z.
type series struct {
	profile string
	points  []point
}

func sweep(ctx context.Context, s *settings, out io.Writer) error {
	bases := s.bases(1)
	fmt.Fprintf(out, "%s.\nOne motif, both strands, one thread, %g Mbase in reads of %d bases. Speeds in Mbase/s, the best in up to %d turns.\n",
		hardware(), float64(bases)/1e6, s.readLength, s.runs)
	printHeader(out, "Qualities", "m", "z", "Hits", "Read by fragments", "auto", "fragments", "vector", "naive", "auto's time over the best")
	var all []series
	for _, profile := range []*simulate.Profile{simulate.Illumina, simulate.Nanopore} {
		points, err := sweepProfile(ctx, s, profile, bases, out)
		if err != nil {
			return err
		}
		all = append(all, series{profile.Name, points})
	}
	fmt.Fprintln(out)
	for _, one := range all {
		worst := slices.MaxFunc(one.points, func(a, b point) int { return cmp.Compare(a.slowdown(), b.slowdown()) })
		fmt.Fprintf(out, "With %s qualities auto takes at worst %.2f times the best engine's time, at m = %d and z = %s.\n",
			one.profile, worst.slowdown(), worst.m, formatZ(worst.z))
	}
	fmt.Fprintf(out, "The plot is in %s.\n", s.plot)
	return os.WriteFile(s.plot, plot(all), 0o644)
}

func sweepProfile(ctx context.Context, s *settings, profile *simulate.Profile, bases int, out io.Writer) ([]point, error) {
	simulator := simulate.New(1)
	genome := simulator.Genome(max(bases/4, s.readLength))
	library := simulate.Library{Profile: profile, Genome: genome, Length: s.readLength}
	text, err := newText(ctx, simulator.Reads(library, max(bases/s.readLength, 1)), window.DefaultSize)
	if err != nil {
		return nil, err
	}
	var points []point
	for _, m := range sweepLengths {
		if m > s.readLength {
			break
		}
		panel := simulator.PanelFrom(genome, "m", 1, m)
		for _, z := range sweepZs {
			p, err := measurePoint(ctx, text, panel, z, s.runs)
			if err != nil {
				return nil, fmt.Errorf("%s, m = %d, z = %g: %w", profile.Name, m, z, err)
			}
			cells := []string{profile.Name, fmt.Sprint(m), formatZ(z), fmt.Sprint(p.hits), figure(100*p.shareRead, "%")}
			for _, engine := range engines {
				cells = append(cells, figure(p.speed[engine], ""))
			}
			printRow(out, append(cells, fmt.Sprintf("%.2f", p.slowdown()))...)
			points = append(points, p)
		}
	}
	return points, nil
}

// A contender is one engine at one point. Its time is that of its fastest search, which other programs disturbed least.
type contender struct {
	matcher        *match.Matcher
	fastest, spent time.Duration
}

func (c *contender) search(ctx context.Context, text *text) (hits int, err error) {
	start := time.Now()
	hits, err = text.search(ctx, c.matcher, nil)
	// Some systems' clocks do not move during a short search.
	elapsed := max(time.Since(start), time.Microsecond)
	c.fastest, c.spent = min(c.fastest, elapsed), c.spent+elapsed
	return hits, err
}

func measurePoint(ctx context.Context, text *text, panel []motif.Motif, z float64, runs int) (point, error) {
	p := point{m: len(panel[0].Sequence), z: z, speed: map[match.Engine]float64{}, shareRead: math.NaN()}
	contenders := make([]contender, len(engines))
	for i, engine := range engines {
		matcher, err := match.Compile(panel, match.Options{Z: z, Engine: engine})
		if err != nil {
			return p, err
		}
		contenders[i] = contender{matcher: matcher, fastest: math.MaxInt64}
		hits, err := contenders[i].search(ctx, text)
		if err != nil {
			return p, err
		}
		if i > 0 && hits != p.hits {
			return p, fmt.Errorf("%s has %d hits, but %s has %d", engine, hits, engines[0], p.hits)
		}
		p.hits = hits
		if read := matcher.PositionsRead(); engine == match.Fragments && read > 0 {
			p.shareRead = float64(read) / float64(text.bases)
		}
	}
	for range runs {
		for i := range contenders {
			c := &contenders[i]
			for until := min(c.spent+turn, engineBudget); c.spent < until; {
				if _, err := c.search(ctx, text); err != nil {
					return p, err
				}
			}
		}
	}
	for i, engine := range engines {
		p.speed[engine] = float64(text.bases) / 1e6 / contenders[i].fastest.Seconds()
	}
	return p, nil
}
