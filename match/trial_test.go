package match_test

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
)

var (
	trials    = flag.Int("trials", 60, "random cases in each property test")
	firstSeed = flag.Uint64("seed", 1, "seed of the first random case")
)

// A trial is a random input with motifs drawn from it, so that there are hits and near misses.
type trial struct {
	*rand.Rand
	alphabet stream.Alphabet
	format   string
	records  []record
	motifs   []motif.Motif
	options  match.Options
}

type record struct {
	name               string
	letters, qualities []byte
	rows               [][]float64
}

// eachTrial runs a property on seeded trials, and fails if they have too few hits to show anything.
func eachTrial(t *testing.T, property func(t *testing.T, tr *trial) (hits int)) {
	count, withHits := *trials, 0
	if testing.Short() {
		count /= 2
	}
	for seed := *firstSeed; seed < *firstSeed+uint64(count); seed++ {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			if property(t, &trial{Rand: rand.New(rand.NewPCG(seed, 0))}) > 0 {
				withHits++
			} else if t.Failed() {
				t.FailNow()
			}
		})
	}
	if withHits < count/3 {
		t.Errorf("only %d of %d trials had hits", withHits, count)
	}
}

func oneOf[T any](tr *trial, choices ...T) T {
	return choices[tr.IntN(len(choices))]
}

// drawText makes records of up to some length.
func (tr *trial) drawText(longest int) {
	tr.format, tr.alphabet = oneOf(tr, "fastq", "fastq", "fastq", "fasta", "matrix"), stream.DNA
	switch {
	case tr.format == "fasta" && tr.IntN(3) == 0:
		tr.alphabet = stream.Protein
	case tr.format == "matrix" && tr.IntN(2) == 0:
		tr.alphabet = oneOf[stream.Alphabet](tr, "XY", "ABC", "ABCDEFG", "ABCDEFGHIJKLMNOPQRST")
	}
	count := 1 + tr.IntN(6)
	if tr.format == "matrix" {
		count = 1
	}
	for i := range count {
		r := record{name: fmt.Sprint("r", i), letters: tr.drawLetters(1 + tr.IntN(longest))}
		if i == 0 {
			r.letters = tr.drawLetters(longest)
		}
		switch tr.format {
		case "fastq":
			r.qualities = tr.drawQualities(len(r.letters))
		case "matrix":
			r.name, r.rows = "input", tr.drawRows(r.letters, oneOf(tr, 0.01, 0.1, 0.6))
		}
		tr.records = append(tr.records, r)
	}
}

func (tr *trial) drawLetters(length int) []byte {
	common := oneOf(tr, tr.alphabet, tr.alphabet, tr.alphabet, tr.alphabet[:2], tr.alphabet[:1])
	period, odd := oneOf(tr, length, length, 3, 40), oneOf(tr, 0, 0, 0.002, 0.05)
	letters := make([]byte, length)
	for i := range letters {
		switch {
		case tr.format != "matrix" && tr.alphabet == stream.DNA && tr.Float64() < odd:
			letters[i] = oneOf(tr, []byte("NNNnRYSWKMBDHVUuacgt-*")...)
		case i >= period && tr.IntN(50) > 0:
			letters[i] = letters[i-period]
		default:
			letters[i] = oneOf(tr, []byte(common)...)
		}
	}
	return letters
}

func (tr *trial) drawQualities(length int) []byte {
	good, poorShare := oneOf(tr, 12, 25, 40, 40, 93), oneOf(tr, 0, 0.002, 0.03, 0.3, 1)
	qualities := make([]byte, length)
	for i := range qualities {
		qualities[i] = byte('!' + good - tr.IntN(4))
		if tr.Float64() < poorShare {
			qualities[i] = byte('!' + tr.IntN(21))
		}
	}
	return qualities
}

// drawRows gives each letter a row in which it is likely. Halves and quarters make exact ties.
func (tr *trial) drawRows(letters []byte, unsure float64) [][]float64 {
	rows := make([][]float64, len(letters))
	for i, letter := range letters {
		rows[i] = make([]float64, len(tr.alphabet))
		left := 1.0
		for tr.Float64() < unsure {
			share := left * oneOf(tr, 0.5, 0.25, 0.1, 0.001, 1e-7, tr.Float64())
			rows[i][tr.IntN(len(tr.alphabet))] += share
			left -= share
		}
		rows[i][max(strings.IndexByte(string(tr.alphabet), letter), 0)] += left
	}
	return rows
}

// drawSequence copies some text, with a few changes, and with insertions and deletions if asked.
func (tr *trial) drawSequence(length int, indels bool) []byte {
	source := oneOf(tr, tr.records...).letters
	if len(source) < length {
		source = tr.records[0].letters
	}
	sequence := bytes.ToUpper(source[tr.IntN(len(source)-length+1):][:length])
	for j, letter := range sequence {
		if !strings.Contains(string(tr.alphabet), string(letter)) {
			sequence[j] = oneOf(tr, []byte(tr.alphabet)...)
		}
	}
	for range oneOf(tr, 0, 0, 1, 2, 3) {
		j, letter := tr.IntN(len(sequence)), oneOf(tr, []byte(tr.alphabet)...)
		switch {
		case indels && tr.IntN(2) == 0:
			sequence = append(sequence[:j:j], append([]byte{letter}, sequence[j:]...)...)
		case indels && len(sequence) > 1:
			sequence = append(sequence[:j], sequence[j+1:]...)
		default:
			sequence[j] = letter
		}
	}
	if tr.alphabet == stream.DNA && tr.IntN(2) == 0 {
		sequence = []byte(reverseComplement(string(sequence)))
	}
	return sequence
}

// drawMotifs makes a panel in which about the given share are matrices.
func (tr *trial) drawMotifs(longest int, matrices float64) {
	sameLength := oneOf(tr, 0, longest)
	for i := range oneOf(tr, 1, 1, 3, 12) {
		sequence := tr.drawSequence(max(sameLength, 1+tr.IntN(longest)), tr.options.Gaps)
		m := motif.Motif{Name: fmt.Sprint("m", i)}
		if tr.Float64() < matrices {
			m.Alphabet, m.Counts = tr.alphabet, tr.drawRows(sequence, oneOf(tr, 2/float64(len(sequence)+2), 0.6))
			for _, column := range m.Counts {
				for c := range column {
					column[c] *= 20
				}
			}
		} else {
			tr.addCodes(sequence)
			m.Sequence = string(sequence)
		}
		tr.motifs = append(tr.motifs, m)
	}
}

func (tr *trial) addCodes(sequence []byte) {
	if tr.alphabet != stream.DNA {
		return
	}
	for range oneOf(tr, 0, 0, 1, 4) {
		sequence[tr.IntN(len(sequence))] = oneOf(tr, []byte("NNNRYSWKMBDHVu")...)
	}
	if tr.IntN(8) == 0 {
		run := sequence[tr.IntN(len(sequence)):]
		copy(run, bytes.Repeat([]byte("N"), oneOf(tr, len(run), len(run)/2)))
	}
}

func (tr *trial) drawZ() {
	tr.options.Z = oneOf(tr, 1, 1+tr.Float64(), 2, 2, 4, 4, 8, 10, 16, 100, 100, 1e4, 1e8, 1e12, math.Exp(10*tr.Float64()))
	tr.options.ForwardOnly = tr.IntN(5) == 0
}

// input writes the records as a file.
func (tr *trial) input() []byte {
	var file []byte
	for _, r := range tr.records {
		switch tr.format {
		case "fastq":
			file = fmt.Appendf(file, "@%s\n%s\n+\n%s\n", r.name, r.letters, r.qualities)
		case "fasta":
			file = fmt.Appendf(file, ">%s\n%s\n", r.name, r.letters)
		default:
			file = fmt.Appendf(file, "%d\n%s\n", len(r.rows), tr.alphabet)
			for _, row := range r.rows {
				file = fmt.Appendln(file, strings.Trim(fmt.Sprint(row), "[]"))
			}
		}
	}
	return file
}

func (tr *trial) String() string {
	return fmt.Sprintf("%s over %s, %d motifs, the first of %d, %+v", tr.format, tr.alphabet, len(tr.motifs), tr.motifs[0].Len(), tr.options)
}
