package stream

import "bytes"

// appendBarcodeTags adds the SM, al and BC tags to a header, as SAM writes them.
// A BAM tag is a name of two bytes, a type of one, and a value.
func appendBarcodeTags(header, tags []byte) (_ []byte, ok bool) {
	const longestValue = 1 << 10
	for len(tags) >= 3 {
		name, kind, rest := tags[:2], tags[2], tags[3:]
		size := tagSize(kind, rest)
		if size <= 0 || size > int64(len(rest)) {
			return header, false
		}
		isBarcode := string(name) == "SM" || string(name) == "al" || string(name) == "BC"
		if value := rest[:size-1]; isBarcode && kind == 'Z' && size <= longestValue && lineBytes.Holds(value) && len(header) < 8*longestValue {
			header = append(header, '\t', name[0], name[1], ':', 'Z', ':')
			header = append(header, value...)
		}
		tags = rest[size:]
	}
	return header, len(tags) == 0
}

// tagSize returns the size of the value at the start of b, or 0 if it has none.
func tagSize(kind byte, b []byte) int64 {
	switch kind {
	case 'Z', 'H':
		return int64(bytes.IndexByte(b, 0) + 1)
	case 'B':
		if len(b) < 5 || numberSize(b[0]) == 0 {
			return 0
		}
		return 5 + numberSize(b[0])*int64(le.Uint32(b[1:]))
	}
	return numberSize(kind)
}

func numberSize(kind byte) int64 {
	switch kind {
	case 'A', 'c', 'C':
		return 1
	case 's', 'S':
		return 2
	case 'i', 'I', 'f':
		return 4
	case 'd':
		return 8
	}
	return 0
}
