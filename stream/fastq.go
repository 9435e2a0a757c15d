package stream

import (
	"errors"
	"io"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/stream/internal/byteset"
)

// A FASTQ record is
//
//	@header
//	letters, on any number of lines
//	+anything
//	as many qualities as letters, on any number of lines
//
// Blank lines, and spaces around a line, mean nothing. Since '@' and '+' are qualities too,
// only the count tells where a record ends. A '.' is a no-call, and reads as N.
type fastq struct {
	*input
	qualityBytes *byteset.Set
	survey       qualitySurvey
	lost         bool // after damage, until a line looks like the start of a record
	// usualLength is that of the latest record in the usual layout.
	usualLength int
	draft
}

// A draft is a record that has been read in part. Its lines are still in the buffer.
type draft struct {
	stage                  fastqStage
	afterHeader            mark
	headerEnd              int
	plusBegin, plusEnd     int
	letterCount, qualCount int
	// doubtful is set if a line taken for qualities could be the header after a damaged record.
	doubtful bool
}

type fastqStage int

const (
	atHeader fastqStage = iota
	inLetters
	inQualities
	atFollower
	complete
)

var (
	calledBytes  = eitherCase(dnaCodes + "-*")
	phred64Bytes = byteset.Where(func(c byte) bool { return '@' <= c && c <= '~' })
)

func newFASTQ(in *input) *fastq {
	in.record = 1
	f := &fastq{input: in, qualityBytes: phred33Bytes, survey: qualitySurvey{offset: 33}}
	if in.options.Phred == 64 {
		f.qualityBytes, f.survey.offset = phred64Bytes, 64
	}
	return f
}

func (f *fastq) parse(p *Piece) error {
	if f.stage != atHeader || f.lost || !f.parseFourLines(p) {
		if err := f.parseAnyLayout(p); err != nil {
			if !errors.Is(err, errMore) {
				f.survey.conclude(f.input)
			}
			return err
		}
	}
	if f.options.Phred == 64 {
		for i := range p.Text.Qualities {
			p.Text.Qualities[i] -= 64 - 33
		}
	}
	if !f.survey.concluded {
		f.survey.add(f.input, p.Text.Qualities)
	}
	p.Text.Alphabet, p.Record, p.Last = DNA, f.record, true
	f.record++
	return nil
}

// parseFourLines takes a record if it is all in the buffer and in the usual layout.
func (f *fastq) parseFourLines(p *Piece) bool {
	b := f.buffer.Bytes()
	if len(b) < 2 || b[0] != '@' || b[1] <= ' ' || f.searched > 0 {
		return false
	}
	headerEnd := lineBytes.Span(b)
	if headerEnd == len(b) || b[headerEnd] != '\n' || b[headerEnd-1] <= ' ' || headerEnd > maxHeader {
		return false
	}
	letters := b[headerEnd+1:]
	fits := func(n int) bool { return len(letters) >= 2*n+4 && string(letters[n:n+3]) == "\n+\n" }
	// Guessing the length lets the processor go on to the next line while it checks this one.
	n := f.usualLength
	if !fits(n) || !calledBytes.Holds(letters[:n]) {
		n = calledBytes.Span(letters)
		if !fits(n) {
			return false
		}
		f.usualLength = n
	}
	qualities := letters[n+3:]
	if qualities[n] != '\n' || !f.qualityBytes.Holds(qualities[:n]) {
		return false
	}
	p.Header, p.Text.Letters, p.Text.Qualities = b[1:headerEnd], letters[:n], qualities[:n]
	f.buffer.Discard(headerEnd + 2*n + 5)
	f.number += 4
	return true
}

func (f *fastq) parseAnyLayout(p *Piece) error {
	if f.lost {
		if err := f.findRecord(); err != nil {
			return err
		}
	}
	for f.stage != complete {
		if err := f.readLine(); err != nil {
			return err
		}
	}
	b := f.buffer.Bytes()
	p.Header = f.header()
	p.Text.Letters = joinLines(b[f.afterHeader.offset:f.plusBegin], f.letterCount)
	p.Text.Qualities = joinLines(b[f.plusEnd:f.offset], f.qualCount)
	for rest := p.Text.Letters; len(rest) > 0; {
		rest = rest[calledBytes.Span(rest):]
		if len(rest) > 0 {
			rest[0] = 'N'
		}
	}
	f.commit()
	f.draft = draft{}
	return nil
}

// joinLines moves the n visible bytes of some lines to their start.
func joinLines(b []byte, n int) []byte {
	for kept, at := 0, 0; kept < n; at++ {
		run := phred33Bytes.Span(b[at:])
		if at > kept {
			copy(b[kept:], b[at:at+run])
		}
		kept, at = kept+run, at+run
	}
	return b[:n]
}

func (f *fastq) readLine() error {
	begin, limit := f.mark, maxRecord-f.offset
	if f.stage == atHeader {
		limit = maxHeader
	}
	line, err := f.next(limit)
	if err != nil {
		return f.lineFault(err)
	}
	line = trim(line)
	if len(line) == 0 {
		if f.stage == atHeader {
			f.commit()
		}
		return nil
	}
	switch f.stage {
	case atHeader:
		return f.readHeader(line)
	case inLetters:
		return f.readLetters(line, begin)
	case inQualities:
		return f.readQualities(line, begin)
	}
	if line[0] != '@' {
		return fault(ErrMalformed, "the record has fewer qualities than its %d letters", f.letterCount)
	}
	f.seek(begin)
	f.stage = complete
	return nil
}

func (f *fastq) lineFault(err error) error {
	switch {
	case errors.Is(err, errLongLine) && f.stage == atHeader:
		return errLongHeader()
	case errors.Is(err, errLongLine):
		return fault(ErrLimit, "the record is larger than %d MiB; FASTA has no limit", maxRecord>>20)
	case !errors.Is(err, io.EOF), f.stage == atHeader:
		return err
	case f.stage == inLetters:
		return fault(ErrTruncated, "the input ends before the record's '+' line")
	case f.stage == inQualities:
		return fault(ErrTruncated, "the input ends after %d of the record's %d qualities", f.qualCount, f.letterCount)
	}
	f.stage = complete
	return nil
}

func (f *fastq) readHeader(line []byte) error {
	f.afterHeader = f.mark
	if line[0] != '@' {
		return fault(ErrMalformed, "a record must start with '@', but this line is %q", excerpt(line))
	}
	f.stage, f.headerEnd = inLetters, lineBytes.Span(f.buffer.Bytes())
	return nil
}

func (f *fastq) readLetters(line []byte, begin mark) error {
	switch n := dnaBytes.Span(line); {
	case n == len(line):
		f.letterCount += n
	case line[0] == '+':
		f.plusBegin, f.plusEnd, f.stage = begin.offset, f.offset, inQualities
		if f.letterCount == 0 {
			f.stage = complete
		}
	case line[0] == '@':
		return fault(ErrMalformed, "the record has no '+' line")
	default:
		return fault(ErrMalformed, "%s in column %d is not a DNA letter", quoteByte(line[n]), n+1)
	}
	return nil
}

func (f *fastq) readQualities(line []byte, begin mark) error {
	mayBeHeader := line[0] == '@' && (begin.offset > f.plusEnd || len(line) < f.letterCount)
	f.doubtful = f.doubtful || mayBeHeader
	n := f.qualityBytes.Span(line)
	switch {
	case mayBeHeader && (n < len(line) || f.qualCount+n > f.letterCount):
		f.number--
		return fault(ErrMalformed, "the record has %d letters but %d qualities", f.letterCount, f.qualCount)
	case n < len(line) && phred33Bytes.Holds(line[n:n+1]):
		return option.Errorf("%w: %s in column %d is not a Phred+64 quality; try %v 33", ErrMalformed, quoteByte(line[n]), n+1, option.Phred)
	case n < len(line):
		return fault(ErrMalformed, "%s in column %d is not a quality", quoteByte(line[n]), n+1)
	case f.qualCount+n > f.letterCount && f.doubtful:
		return fault(ErrMalformed, "the record has fewer qualities than its %d letters", f.letterCount)
	case f.qualCount+n > f.letterCount:
		return fault(ErrMalformed, "the record has %d letters but %d qualities", f.letterCount, f.qualCount+n)
	}
	f.qualCount += n
	if f.qualCount == f.letterCount {
		f.stage = complete
		if f.doubtful {
			f.stage = atFollower
		}
	}
	return nil
}

func (f *fastq) header() []byte {
	if f.stage == atHeader {
		return nil
	}
	return headerOf(trim(f.buffer.Bytes()[:f.headerEnd]))
}
