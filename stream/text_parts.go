package stream

// Slice returns some positions of a text, sharing its memory.
func (t *Text) Slice(begin, end int) Text {
	part := Text{Alphabet: t.Alphabet}
	if len(t.Rows) > 0 {
		part.Rows = t.Rows[begin*len(t.Alphabet) : end*len(t.Alphabet)]
		return part
	}
	part.Letters = t.Letters[begin:end]
	if len(t.Qualities) > 0 {
		part.Qualities = t.Qualities[begin:end]
	}
	return part
}

// Append copies some positions of another text of the same form to the end of this one.
func (t *Text) Append(from *Text, begin, end int) {
	if begin < end {
		t.Alphabet = from.Alphabet
	}
	if len(from.Rows) > 0 {
		t.Rows = append(t.Rows, from.Rows[begin*len(from.Alphabet):end*len(from.Alphabet)]...)
		return
	}
	t.Letters = append(t.Letters, from.Letters[begin:end]...)
	if len(from.Qualities) > 0 {
		t.Qualities = append(t.Qualities, from.Qualities[begin:end]...)
	}
}
