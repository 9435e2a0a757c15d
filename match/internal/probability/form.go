package probability

import "github.com/motifwatch/motifwatch/stream"

// A Form is one of the three ways in which a text holds its probabilities.
type Form int

// The forms of text.
const (
	Letters Form = iota
	Reads
	Rows
)

// FormOf returns the form of a text.
func FormOf(text *stream.Text) Form {
	switch {
	case len(text.Rows) > 0:
		return Rows
	case len(text.Qualities) > 0:
		return Reads
	}
	return Letters
}
