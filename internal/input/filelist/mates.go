package filelist

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/motifwatch/motifwatch/internal/input/header"
	"github.com/motifwatch/motifwatch/stream"
)

// errOutOfStep means that a read is not followed by its mate.
var errOutOfStep = errors.New("the mates are out of step")

// A pairReader gives the records of pairs in turn, each with its Mate set. It is not safe for concurrent use.
type pairReader struct {
	inputs [2]*stream.Reader
	piece  stream.Piece
	// records counts those that have been begun, and within says that the latest has not ended.
	records int64
	within  bool
	// first describes the first record of the latest pair.
	first struct {
		name   []byte
		number int64
		mate   int
	}
}

// newPairReader returns a reader of two inputs, or of one in which mates follow each other if both are the same. The caller still closes them.
func newPairReader(first, second *stream.Reader) *pairReader {
	return &pairReader{inputs: [2]*stream.Reader{first, second}}
}

// Name returns the name of the first input.
func (r *pairReader) Name() string { return r.inputs[0].Name() }

// InStep tells a chunker that each two records are a pair.
func (*pairReader) InStep() bool { return true }

// Next is like [stream.Reader.Next]. The records of two inputs are numbered as if they were interleaved.
func (r *pairReader) Next(ctx context.Context) (*stream.Piece, error) {
	side := r.records % 2
	if r.within {
		side = 1 - side
	}
	piece, err := r.inputs[side].Next(ctx)
	if errors.Is(err, io.EOF) {
		return nil, r.end(ctx, side)
	} else if err != nil {
		return nil, err
	}
	mate := r.piece.Mate
	if !r.within {
		if mate, err = r.begin(piece, side); err != nil {
			return nil, err
		}
		r.records++
	}
	r.piece, r.within = *piece, !piece.Last
	r.piece.Mate = mate
	if r.inputs[0] != r.inputs[1] {
		r.piece.Record = r.records
	}
	return &r.piece, nil
}

// begin returns the mate of a new record. What the record says counts before its place, since BAM may have mate 2 first.
func (r *pairReader) begin(piece *stream.Piece, side int64) (mate int, _ error) {
	name, fields := header.Split(piece.Header)
	mate = piece.Mate
	if mate == 0 {
		mate = header.Mate(name, fields)
	}
	if side == 0 {
		r.first.name, r.first.number, r.first.mate = append(r.first.name[:0], name...), piece.Record, max(mate, 1)
		return r.first.mate, nil
	}
	switch {
	case !bytes.Equal(header.PairName(name), header.PairName(r.first.name)):
		return 0, r.fault(0, r.first.name, r.first.number, fmt.Sprintf("its mate should be record %d of %s, but that is %.80q", piece.Record, r.inputs[1].Name(), name))
	case mate == r.first.mate:
		return 0, r.fault(0, r.first.name, r.first.number, fmt.Sprintf("it and record %d of %s are both mate %d", piece.Record, r.inputs[1].Name(), mate))
	}
	return 3 - r.first.mate, nil
}

// end returns io.EOF if the input on one side has ended where the other does.
func (r *pairReader) end(ctx context.Context, side int64) error {
	if side == 1 {
		return r.fault(0, r.first.name, r.first.number, r.inputs[1].Name()+" ends before its mate")
	}
	piece, err := r.inputs[1].Next(ctx)
	if err != nil {
		return err
	}
	name, _ := header.Split(piece.Header)
	return r.fault(1, name, piece.Record, r.inputs[0].Name()+" ends before its mate")
}

func (r *pairReader) fault(side int, name []byte, record int64, why string) error {
	in := r.inputs[side]
	// The format is known by now, so this does not wait.
	if format, _ := in.Format(context.Background()); format == stream.BAM {
		why += "; if the file is sorted by position, pipe it through samtools collate -O"
	}
	return &stream.Error{File: in.Name(), Record: record, Name: fmt.Sprintf("%.80s", name), Err: fmt.Errorf("%w: %s", errOutOfStep, why)}
}
