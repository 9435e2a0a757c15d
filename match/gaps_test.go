package match_test

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

func (a place) overlaps(b place) bool {
	return a.record == b.record && a.motif == b.motif && a.strand == b.strand && a.start <= b.end && b.start <= a.end
}

func TestGaps(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		longest := oneOf(tr, 2, 6, 12, 24, 60)
		tr.drawText(longest + oneOf(tr, 10, 150))
		tr.records = tr.records[:min(3, len(tr.records))]
		tr.drawZ()
		tr.options.Gaps, tr.options.Z = true, oneOf(tr, tr.options.Z, 1e4, 1e7)
		tr.drawMotifs(longest, 0)
		tr.motifs = tr.motifs[:min(3, len(tr.motifs))]
		hits, all := tr.agreedHits(t), tr.alignments()
		for i, hit := range hits {
			if !near(hit.Prob, all[placeOf(&hit)]) {
				t.Fatalf("%v: %+v should have the probability %v", tr, hit, all[placeOf(&hit)])
			}
			for _, other := range hits[:i] {
				if placeOf(&hit).overlaps(placeOf(&other)) {
					t.Fatalf("%v: %+v and %+v overlap", tr, other, hit)
				}
			}
		}
		tr.checkCIGARs(t, hits)
		checkNoSiteIsLost(t, hits, all)
		return len(hits)
	})
}

// checkNoSiteIsLost checks that each run of overlapping alignments is reported by its best.
func checkNoSiteIsLost(t *testing.T, hits []match.Hit, all map[place]float64) {
	t.Helper()
	reported := make(map[place]float64)
	for _, hit := range hits {
		reported[placeOf(&hit)] = hit.Prob
	}
	for len(all) > 0 {
		var site place
		for site = range all {
			break
		}
		var best, bestReported float64
		for grown := true; grown; {
			grown = false
			for at, probability := range all {
				if at.overlaps(site) {
					site.start, site.end, grown = min(site.start, at.start), max(site.end, at.end), true
					best, bestReported = max(best, probability), max(bestReported, reported[at])
					delete(all, at)
				}
			}
		}
		if !near(best, bestReported) {
			t.Fatalf("the site %+v has an alignment of %v, but its best hit has %v", site, best, bestReported)
		}
	}
}

// checkCIGARs checks that each CIGAR spells an alignment with the hit's place and probability.
func (tr *trial) checkCIGARs(t *testing.T, hits []match.Hit) {
	t.Helper()
	tr.eachPair(func(at place, text, weights [][]float64) {
		for _, hit := range hits {
			at.start, at.end = hit.Start, hit.End
			if at != placeOf(&hit) {
				continue
			}
			steps, i, j, probability := stepsOf(&hit), int(hit.Start)-1, 0, 1.0
			for _, step := range steps {
				switch step {
				case 'M':
					probability *= dot(weights[j], text[i])
					i, j = i+1, j+1
				case 'I':
					probability *= gapFactor(text[i])
					i++
				case 'D':
					probability *= max(gapFactor(text[i-1]), gapFactor(text[i]))
					j++
				}
			}
			if i != int(hit.End) || j != len(weights) || !near(probability, hit.Prob) || steps[0] != 'M' || steps[len(steps)-1] != 'M' {
				t.Fatalf("%v: the CIGAR of %+v gives %v", tr, hit, probability)
			}
		}
	})
}

// stepsOf writes out a CIGAR along the forward strand.
func stepsOf(hit *match.Hit) (steps string) {
	for _, run := range regexp.MustCompile(`(\d+)([MID])`).FindAllStringSubmatch(hit.CIGAR, -1) {
		count, _ := strconv.Atoi(run[1])
		if hit.Strand == match.Minus {
			steps = strings.Repeat(run[2], count) + steps
		} else {
			steps += strings.Repeat(run[2], count)
		}
	}
	return steps
}

// Large panels share strips and seeds, race their filters, and mix lengths.
func TestGapsInPanels(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		longest := oneOf(tr, 16, 31, 56)
		tr.drawText(longest + 200)
		tr.records = tr.records[:1]
		tr.options.Gaps, tr.options.Z = true, oneOf(tr, 100, 1e4, math.Pow(1.8, float64(longest)))
		for range 8 {
			original := tr.drawSequence(longest-oneOf(tr, 0, 0, tr.IntN(longest/2)), true)
			for range 1 + tr.IntN(4) {
				original[tr.IntN(len(original))] = oneOf(tr, []byte(tr.alphabet)...)
				tr.motifs = append(tr.motifs, motif.Motif{Name: fmt.Sprint("m", len(tr.motifs)), Sequence: string(original)})
			}
		}
		return len(tr.agreedHits(t))
	})
}

func TestGapsInLongTexts(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		longest := oneOf(tr, 8, 24, 100)
		tr.drawText(oneOf(tr, 1000, 1000, 18_000*8/longest))
		tr.records = tr.records[:1]
		tr.drawZ()
		tr.options.Gaps = true
		tr.drawMotifs(longest, 0)
		tr.motifs = tr.motifs[:1]
		return len(tr.agreedHits(t))
	})
}
