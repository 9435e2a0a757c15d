package stream

import "bytes"

// maxTag bounds a name in a tag or a read group.
const maxTag = 1 << 10

// bamTags are those tags of a record that are read and yet stay out of its header.
type bamTags struct {
	// These are RG, LB and PU.
	group, library, unit []byte
	duplexParent         bool
}

// read adds the SM, al and BC tags to a header, as SAM writes them, and keeps the others that matter. Headers go into
// stored checksums, so no other tag may be added. A BAM tag is a name of two bytes, a type of one, and a value.
func (t *bamTags) read(header, tags []byte) (_ []byte, ok bool) {
	for len(tags) >= 3 {
		name, kind, rest := tags[:2], tags[2], tags[3:]
		size := tagSize(kind, rest)
		if size <= 0 || size > int64(len(rest)) {
			return header, false
		}
		tags = rest[size:]
		if kind != 'Z' || size > maxTag {
			// Every byte of -1 is 0xff, whatever its width.
			signed := kind == 'c' || kind == 's' || kind == 'i'
			t.duplexParent = t.duplexParent || string(name) == "dx" && signed && bytes.Count(rest[:size], []byte{0xff}) == int(size)
			continue
		}
		value := rest[:size-1]
		switch string(name) {
		case "SM", "al", "BC":
			if lineBytes.Holds(value) && len(header) < 8*maxTag {
				header = append(append(header, '\t', name[0], name[1], ':', 'Z', ':'), value...)
			}
		case "RG":
			t.group = value
		case "LB":
			t.library = value
		case "PU":
			t.unit = value
		}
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
