package stream

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/stream/internal/byteset"
)

// A FASTA record is
//
//	>header
//	letters, on any number of lines of any length
//
// White space means nothing, and a line that starts with ';' is a comment.
// Letters are delivered as they arrive, so those before a fault are not taken back.
type fasta struct {
	*input
	alphabet Alphabet
	allowed  *byteset.Set
	census   census

	title    []byte
	inRecord bool
	damaged  bool // the rest of the record is being dropped
	comment  bool // the rest of the line is being dropped
	column   int64
	midLine  bool // the line has had more than white space
	afterCR  bool
}

func newFASTA(in *input, sample census) *fasta {
	f := &fasta{input: in, alphabet: in.options.Alphabet}
	f.census.settled = f.alphabet != ""
	if !f.census.settled {
		f.alphabet = sample.alphabet()
	}
	f.allowed = f.alphabet.letterBytes()
	in.record = 1
	return f
}

func (f *fasta) parse(p *Piece) error {
	for {
		if !f.inRecord {
			if err := f.readHeader(); err != nil {
				return err
			}
		}
		letters, last, err := f.readLetters()
		if err != nil && len(letters) == 0 {
			return err
		}
		f.checkAlphabet(letters, last)
		wanted := !f.damaged
		if wanted {
			*p = Piece{Header: f.title, Record: f.record, Text: Text{Alphabet: f.alphabet, Letters: letters}, Last: last}
		}
		if last {
			f.inRecord, f.damaged = false, false
			f.record++
		}
		if wanted {
			return nil
		}
	}
}

// readHeader is called only at a '>' or at the end.
func (f *fasta) readHeader() error {
	line, err := f.next(maxHeader)
	if errors.Is(err, errLongLine) {
		return errLongHeader()
	} else if err != nil {
		return err
	}
	f.title = append(f.title[:0], headerOf(trim(line))...)
	f.commit()
	f.inRecord, f.afterCR, f.column = true, false, 0
	return nil
}

// readLetters gathers the record's letters at the start of the buffer. Unless they are its
// last, it says what stopped it, and a call that gathers nothing has the same answer.
func (f *fasta) readLetters() (letters []byte, last bool, err error) {
	b := f.buffer.Bytes()
	kept, at := 0, 0
	for err == nil {
		var run int
		if f.comment || f.damaged && f.midLine {
			run = lineBytes.Span(b[at:])
		} else {
			run = f.allowed.Span(b[at:])
			if !f.damaged {
				kept += copy(b[kept:], b[at:at+run])
			}
		}
		if run > 0 {
			at, f.column, f.midLine, f.afterCR = at+run, f.column+int64(run), true, false
		}
		run, err = f.readOther(b[at:])
		at += run
	}
	f.buffer.Discard(at)
	if errors.Is(err, io.EOF) {
		return b[:kept], true, nil
	}
	if kept == 0 && !errors.Is(err, errMore) {
		f.number++ // the fault is in a line that has not ended
	}
	return b[:kept], false, err
}

// readOther takes what follows a run of letters, and returns its size, or io.EOF at the record's end.
func (f *fasta) readOther(b []byte) (int, error) {
	if len(b) == 0 {
		if f.ended() {
			return 0, io.EOF
		}
		return 0, errMore
	}
	afterCR := f.afterCR
	f.afterCR = b[0] == '\r'
	switch c := b[0]; {
	case c == '\n' || c == '\r':
		if c == '\r' || !afterCR {
			f.number++
		}
		f.column, f.midLine, f.comment = 0, false, false
		return 1, nil
	case c == ' ' || c == '\t' || c == '\x1a':
	case c == '>' && !f.midLine:
		return 0, io.EOF
	case c == ';' && !f.midLine:
		f.comment = true
	case !f.midLine && bytes.HasPrefix(b, []byte(byteOrderMark)):
		return len(byteOrderMark), nil
	case !f.midLine && !f.ended() && bytes.HasPrefix([]byte(byteOrderMark), b):
		return 0, errMore
	case f.damaged:
		f.midLine = true
	default:
		return 0, f.letterFault(c)
	}
	f.column++
	return 1, nil
}

func (f *fasta) letterFault(c byte) error {
	place := fmt.Sprintf("%s in column %d", quoteByte(c), f.column+1)
	switch {
	case c == '>':
		return fault(ErrMalformed, "%s should start a line; were files joined without a final line end?", place)
	case f.alphabet == Protein:
		return fault(ErrMalformed, "%s is not a protein letter", place)
	case proteinBytes.Holds([]byte{c}):
		return option.Errorf("%w: %s is not a DNA letter; if the file is protein, use %v protein", ErrMalformed, place, option.Alphabet)
	}
	return fault(ErrMalformed, "%s is not a DNA letter", place)
}

// checkAlphabet warns of the first record that looks unlike the alphabet chosen for the file.
func (f *fasta) checkAlphabet(letters []byte, last bool) {
	if f.census.settled {
		return
	}
	f.census.add(letters[:min(len(letters), max(0, censusSize-f.census.letters))])
	if !last {
		return
	}
	if doubt := f.census.doubt(f.alphabet, f.options.Wording); doubt != "" {
		f.warn("record %d %s", f.record, doubt)
		f.census.settled = true
		return
	}
	f.census = census{}
}

func (f *fasta) header() []byte {
	if !f.inRecord {
		return nil
	}
	return f.title
}

func (f *fasta) skip() bool {
	f.number--
	f.damaged = true
	return true
}
