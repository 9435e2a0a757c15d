package stream

import (
	"fmt"

	"github.com/motifwatch/motifwatch/internal/service/option"
)

// A qualitySurvey looks at the first qualities of an input, and warns if they cannot be meant as they read.
type qualitySurvey struct {
	// offset is that of FASTQ, or 0 for a format that leaves no doubt about it.
	offset          int
	count           int
	lowest, highest int
	concluded       bool
}

const (
	surveySize = 20_000
	// evenRun is more qualities than a sequencer gives the same score in a row, at the start of a file.
	evenRun = 1000
)

func (s *qualitySurvey) add(in *input, qualities []byte) {
	for _, c := range qualities {
		q := int(c - '!')
		if s.count == 0 {
			s.lowest = q
		}
		s.lowest, s.highest = min(s.lowest, q), max(s.highest, q)
		s.count++
	}
	if s.count >= surveySize {
		s.conclude(in)
	}
}

func (s *qualitySurvey) conclude(in *input) {
	if s.concluded || s.count == 0 {
		return
	}
	s.concluded = true
	seen := fmt.Sprintf("the first %d qualities are all Q%d to Q%d", s.count, s.lowest, s.highest)
	switch {
	case s.highest <= 1:
		in.warn("the first %d qualities are all zero or Q1, so each of those bases reads as N; "+
			"if they are placeholders, convert the reads to FASTA", s.count)
	case s.offset == 64 && s.highest <= 'K'-64:
		in.warn("%s, which looks like Phred+33 read as Phred+64; if so, use %v 33", seen, option.Phred)
	// Phred+64 runs from '@' to about 'i'. Illumina's Phred+33 stops at 'K', and PacBio's sits at '~'.
	case s.offset == 33 && s.lowest >= '@'-33 && s.lowest <= 'i'-33 && s.highest >= 'U'-33:
		in.warn("%s, which looks like Phred+64 read as Phred+33; if so, use %v 64", seen, option.Phred)
	// At Q10 or less even a perfect match can fall short of the threshold, so a few are enough to speak up.
	// Q93 throughout is how PacBio, and this program, write bases that are certain.
	case s.lowest == s.highest && s.highest < '~'-'!' && (s.count >= evenRun || s.highest <= 10 && s.count >= 20):
		in.warn("the first %d qualities are all Q%d, a constant placeholder, so probabilities do not tell sure bases from doubtful ones; "+
			"convert the reads to FASTA, and allow for errors with %v", s.count, s.highest, option.Mismatches)
	}
}
