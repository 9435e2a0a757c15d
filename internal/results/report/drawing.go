package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

const (
	plotWidth  = 200
	plotHeight = 50
	// leastHeight keeps a stretch with one read visible beside one with thousands.
	leastHeight = 2
)

// A Drawing shows the reads behind an entry. It has one of its fields, or neither.
type Drawing struct {
	Plot *Plot `json:"plot,omitempty"`
	Pile *Pile `json:"pile,omitempty"`
}

// A Plot is the depth along a target of some Length, as an SVG path in a box of some Width and Height.
type Plot struct {
	Path    string `json:"path"`
	Width   int    `json:"width"`
	Height  int    `json:"height"`
	Length  int64  `json:"length"`
	Caption string `json:"caption"`
}

// Draw plots a placed target, or else aligns some hits of a motif.
func (r *Report) Draw(sample tally.Sample, kind tally.Kind, name string, hits []match.Hit) Drawing {
	profile := r.Table.Profile(sample, kind, name, plotWidth)
	if len(profile.Depths) > 0 {
		return Drawing{Plot: plotOf(profile)}
	}
	return Drawing{Pile: pileOf(hits, r.Table.Find(sample, kind, name, r.Least).Record)}
}

func plotOf(p tally.Profile) *Plot {
	peak := slices.Max(p.Depths)
	var path strings.Builder
	fmt.Fprintf(&path, "M0 %d", plotHeight)
	last := 0
	for x, reads := range p.Depths {
		height := 0
		if reads > 0 {
			height = max(int(math.Round(plotHeight*reads/peak)), leastHeight)
		}
		if height != last {
			fmt.Fprintf(&path, "H%dV%d", x, plotHeight-height)
		}
		last = height
	}
	fmt.Fprintf(&path, "H%dV%dZ", len(p.Depths), plotHeight)

	along := p.Sequence
	if along == "" {
		along = fmt.Sprintf("its %d sequences, end to end", p.Sequences)
	}
	return &Plot{path.String(), len(p.Depths), plotHeight, p.Length, fmt.Sprintf("Depth along %s, up to %s", along, depth(peak))}
}
