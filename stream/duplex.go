package stream

import (
	"bytes"

	"github.com/motifwatch/motifwatch/internal/service/option"
)

// duplexSurvey is how many records of a text file are looked at for the warning. Parents are spread through a run.
const duplexSurvey = 2000

// dropsDuplexParent reports whether the piece is to be left out, and else warns of the first duplex parent.
func (r *Reader) dropsDuplexParent() bool {
	parent := r.duplexParent || r.format != BAM && hasParentTag(r.piece.Header)
	if r.options.SkipDuplexParents {
		return parent
	}
	if parent {
		r.warn("some reads are the parents of duplex reads (dx:i:-1), so their molecules count up to three times; %v leaves them out", option.SkipDuplexParents)
	}
	r.duplexSettled = parent || r.format != BAM && r.piece.Record >= duplexSurvey
	return false
}

func hasParentTag(header []byte) bool {
	before, after, found := bytes.Cut(header, []byte("dx:i:-1"))
	return found && len(before) > 0 && before[len(before)-1] <= ' ' && (len(after) == 0 || after[0] <= ' ')
}
