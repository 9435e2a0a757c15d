package explain

import (
	"fmt"
	"math"
	"slices"

	"github.com/motifwatch/motifwatch/match/internal/engine"
	"github.com/motifwatch/motifwatch/match/internal/probability"
)

// tolerances says in plain k-mers what a hit of a DNA sequence of some length may have.
func tolerances(query *engine.Query, length int, gaps bool) []string {
	var lines []string
	if k := query.Mismatches; k > 0 {
		lines = append(lines, fmt.Sprintf("%s at any quality, and besides:", Counted(k, "wrong base")))
	}
	fault := "wrong base"
	if gaps {
		fault = "wrong, inserted or deleted base"
	}
	for faults := 1; faults <= min(3, length); faults++ {
		switch quality := highestWrong(query, faults); {
		case quality >= highestQuality:
			lines = append(lines, Counted(faults, fault)+" at any quality")
		case quality >= 0:
			lines = append(lines, fmt.Sprintf("%s at Q%d or below", Counted(faults, fault), quality))
		case faults == 1:
			lines = append(lines, "no "+fault+", however poor the call")
		}
	}
	if unknown := min(int(query.Budget()/math.Log(4)), length); unknown > 0 {
		lines = append(lines, "up to "+Counted(unknown, "N"))
	}
	for q := range byte(highestQuality + 1) {
		if math.Pow(query.Odds(1, probability.PhredOffset+q).In, float64(length-query.Mismatches)) >= engine.Threshold(query.Z) {
			return append(lines, fmt.Sprintf("%s, all right, at Q%d or above", Counted(length, "base"), q))
		}
	}
	return append(lines, "no uncertain call: at this z, only text without qualities can hit")
}

// trueDifferences says how many bases of a molecule may differ from the motif, at some usual qualities and at the median of a sample.
func trueDifferences(query *engine.Query, length int, sample []byte) string {
	at := func(quality byte) int {
		odds := query.Odds(1, probability.PhredOffset+quality)
		if odds.Out >= odds.In {
			return length
		}
		spare := query.Budget() + float64(length-query.Mismatches)*math.Log(odds.In)
		return min(query.Mismatches+int(max(spare, 0)/math.Log(odds.In/odds.Out)), length)
	}
	text := fmt.Sprintf("up to %s in calls of Q10, %d at Q20, %d at Q30 and %d at Q40", Counted(at(10), "true difference"), at(20), at(30), at(40))
	if len(sample) > 0 {
		median := slices.Sorted(slices.Values(sample))[len(sample)/2] - probability.PhredOffset
		text += fmt.Sprintf("; %d at the median of these reads, Q%d", at(median), median)
	}
	return text
}

const highestQuality = '~' - probability.PhredOffset

// highestWrong returns the highest quality at which a hit can have some wrong bases, or -1.
func highestWrong(query *engine.Query, faults int) int {
	for q := highestQuality; q >= 0; q-- {
		if math.Pow(query.Odds(1, byte(probability.PhredOffset+q)).Out, float64(faults)) >= engine.Threshold(query.Z) {
			return int(q)
		}
	}
	return -1
}

// Counted returns a number of things in words, such as "two motifs".
func Counted(count int, noun string) string {
	switch {
	case count == 1:
		return "one " + noun
	case count <= 3:
		return [...]string{0: "no", 2: "two", 3: "three"}[count] + " " + noun + "s"
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
