package stream

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/motifwatch/motifwatch/internal/decode"
	"github.com/motifwatch/motifwatch/stream/internal/feed"
)

const (
	// sampleSize is how much of an input may be looked at to tell what it is.
	sampleSize = 64 << 10
	// samplePatience is how long FASTA from a pipe may take to fill its sample.
	samplePatience = 100 * time.Millisecond
)

// sniff removes the layers over the input and chooses its parser.
func (r *Reader) sniff(ctx context.Context) error {
	for {
		err := r.identify(ctx)
		if !errors.Is(err, errMore) || r.buffer.Err() != nil {
			return err
		}
		if err := r.buffer.Fill(ctx); err != nil {
			return err
		}
	}
}

func (r *Reader) identify(ctx context.Context) error {
	if r.number == 0 {
		if peeled, err := r.peel(); peeled {
			return errMore
		} else if err != nil {
			return err
		}
		if decode.Magic(bamMagic).Starts(r.buffer.Bytes()) {
			r.buffer.Discard(len(bamMagic))
			r.format, r.parser = BAM, &bam{input: &r.input}
			return nil
		}
		if err := refuseBinary(r.buffer.Bytes()); err != nil {
			return err
		}
	}
	line, err := r.firstLine()
	if err != nil {
		return err
	}
	if err := refuseText(line); err != nil {
		return err
	}
	switch line[0] {
	case '@':
		r.format, r.parser = FASTQ, newFASTQ(&r.input)
		return nil
	case '>':
		return r.identifyFASTA(ctx)
	}
	return r.identifyMatrix(line)
}

// firstLine drops blank lines and comments, and returns the start of the next line without taking it.
func (r *Reader) firstLine() ([]byte, error) {
	for {
		start := r.mark
		line, err := r.next(sampleSize)
		if errors.Is(err, errLongLine) {
			line = trim(r.rest()[:sampleSize])
			if len(line) == 0 {
				return nil, ErrNotSequence
			}
		} else if err != nil {
			return nil, err
		} else {
			line = trim(line)
			if len(line) == 0 || isComment(line) {
				r.commit()
				continue
			}
		}
		r.seek(start)
		return line, nil
	}
}

// awaitSample fills the sample, but waits only briefly for a pipe once that has shown a second line.
func (r *Reader) awaitSample(ctx context.Context) error {
	wait, impatient := ctx, false
	for len(r.rest()) < sampleSize && r.buffer.Err() == nil {
		if !impatient && r.buffer.MayWait() && bytes.ContainsAny(bytes.TrimSpace(r.rest()), "\r\n") {
			var cancel context.CancelFunc
			wait, cancel = context.WithTimeout(ctx, samplePatience)
			defer cancel()
			impatient = true
		}
		err := r.buffer.Fill(wait)
		if ctx.Err() != nil {
			return feed.ErrInterrupted
		}
		if err != nil {
			break
		}
	}
	return nil
}

func (r *Reader) identifyFASTA(ctx context.Context) error {
	if err := r.awaitSample(ctx); err != nil {
		return err
	}
	var sample census
	rest := r.rest()
	for line := range bytes.FieldsFuncSeq(rest[:min(len(rest), sampleSize)], func(c rune) bool { return c == '\n' || c == '\r' }) {
		line = trim(line)
		if len(line) == 0 || line[0] == '>' || line[0] == ';' {
			continue
		}
		if sample.letters == 0 && isMatrixRow(line) {
			return errMotifFile("a file of motif matrices")
		}
		sample.add(line)
	}
	r.format, r.parser = FASTA, newFASTA(&r.input, sample)
	return nil
}

func (r *Reader) identifyMatrix(first []byte) error {
	start := r.mark
	m, err := newMatrix(&r.input)
	switch {
	case err == nil:
		r.format, r.parser = Matrix, m
		return nil
	case errors.Is(err, errMore) && r.offset <= sampleSize:
		r.seek(start)
		return err
	case !errors.Is(err, ErrNotSequence):
		err = fault(ErrNotSequence, "line %d is %q", start.number+1, excerpt(first))
	}
	return explainText(first, err)
}
