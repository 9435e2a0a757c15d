package output

import (
	"cmp"
	"math"
	"strconv"

	"github.com/motifwatch/motifwatch/match"
)

// TSV starts with the seven columns of seqkit locate. Every row has every column, and
// one that does not apply is empty.
const tsvHeader = "seqID\tpatternName\tpattern\tstrand\tstart\tend\tmatched\tprob\tscore\tpvalue\tcigar\tsample\tsource\tconfidence\tsite\ttarget\trun\tmate"

const placementHeader = "\tmotif_start\tmotif_end\tidentity"

func appendTSV(dst []byte, hit *match.Hit) []byte {
	dst = append(appendCell(dst, hit.Record), '\t')
	dst = append(appendCell(dst, hit.Motif), '\t')
	dst = append(appendCell(dst, hit.Pattern), '\t')
	dst = append(dst, strandOf(hit), '\t')
	dst = append(strconv.AppendInt(dst, hit.Start, 10), '\t')
	dst = append(strconv.AppendInt(dst, hit.End, 10), '\t')
	dst = append(appendCell(dst, hit.Matched), '\t')
	if hit.ByPValue() {
		dst = append(appendNumber(append(dst, '\t'), hit.Score), '\t')
		dst = append(appendNumber(dst, hit.PValue), '\t')
	} else {
		dst = append(appendNumber(dst, hit.Prob), "\t\t\t"...)
	}
	dst = append(appendCell(dst, hit.CIGAR), '\t')
	dst = append(appendCell(dst, hit.Sample), '\t')
	dst = append(appendCell(dst, hit.Source), '\t')
	if hit.Confidence > 0 {
		dst = appendNumber(dst, hit.Confidence)
	}
	dst = append(appendCell(append(dst, '\t'), hit.Site), '\t')
	dst = append(appendCell(dst, hit.Target), '\t')
	dst = append(appendCell(dst, hit.Run), '\t')
	if hit.Mate != 0 {
		dst = strconv.AppendInt(dst, int64(hit.Mate), 10)
	}
	return dst
}

func appendPlacement(dst []byte, hit *match.Hit) []byte {
	if hit.MotifEnd == 0 {
		return append(dst, "\t\t\t"...)
	}
	dst = strconv.AppendInt(append(dst, '\t'), hit.MotifStart, 10)
	dst = strconv.AppendInt(append(dst, '\t'), hit.MotifEnd, 10)
	return appendNumber(append(dst, '\t'), hit.Identity)
}

// appendCompetition adds BED's two further columns. BED has no empty cells, so a dot stands in.
func appendCompetition(dst []byte, hit *match.Hit) []byte {
	if hit.Confidence == 0 {
		return append(dst, "\t.\t."...)
	}
	dst = append(appendNumber(append(dst, '\t'), hit.Confidence), '\t')
	return appendPrintable(dst, cmp.Or(hit.Site, "."))
}

// appendBED writes BED6: 0-based and half-open, with a whole score from 0 to 1000.
func appendBED(dst []byte, hit *match.Hit) []byte {
	score := 1000 * hit.Prob
	if hit.ByPValue() {
		score = -10 * math.Log10(hit.PValue)
	}
	dst = append(appendPrintable(dst, hit.Record), '\t')
	dst = append(strconv.AppendInt(dst, hit.Start-1, 10), '\t')
	dst = append(strconv.AppendInt(dst, hit.End, 10), '\t')
	dst = append(appendPrintable(dst, hit.Motif), '\t')
	dst = strconv.AppendInt(dst, int64(math.Round(min(score, 1000))), 10)
	return append(dst, '\t', strandOf(hit))
}

func appendNumber(dst []byte, number float64) []byte {
	return strconv.AppendFloat(dst, number, 'g', 6, 64)
}

// strandOf keeps the column a bare sign even for a hit that a stranger published.
func strandOf(hit *match.Hit) byte {
	if hit.Strand == match.Minus {
		return '-'
	}
	return '+'
}
