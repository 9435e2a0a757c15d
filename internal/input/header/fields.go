// Package header reads what sequencers say of a read in its header line and its read group:
// the sample, the run and the mate.
//
// A header is a name and then fields, parted by white space. Oxford Nanopore's fields are
// key=value or SAM tags, such as RG:Z:value. Illumina and PacBio put the run in the name.
package header

import (
	"bytes"
	"encoding/binary"
)

func isSpace(c byte) bool {
	return c == ' ' || '\t' <= c && c <= '\r'
}

// Split returns a header's name, and its fields with the white space that leads them.
func Split(header []byte) (name, fields []byte) {
	// Eight bytes at a time are passed over while none of them is as low as a space.
	const ones = 0x0101010101010101
	end := 0
	for ; end+8 <= len(header); end += 8 {
		word := binary.LittleEndian.Uint64(header[end:])
		if (word-('!'*ones))&^word&(0x80*ones) != 0 {
			break
		}
	}
	for ; end < len(header); end++ {
		if isSpace(header[end]) {
			return header[:end], header[end:]
		}
	}
	return header, nil
}

// HasTags reports whether fields may have a key=value or a SAM tag. Illumina's have neither, which saves looking for each key.
func HasTags(fields []byte) bool {
	return bytes.IndexByte(fields, '=') >= 0 || bytes.IndexByte(fields, 'Z') >= 0
}

// firstField returns the field that follows the name.
func firstField(fields []byte) []byte {
	for len(fields) > 0 && (fields[0] == ' ' || fields[0] == '\t') {
		fields = fields[1:]
	}
	field, _ := Split(fields)
	return field
}

// value returns the rest of the first field that starts with one of the keys. Earlier keys are tried first.
func value(fields []byte, keys ...string) string {
	for _, key := range keys {
		for rest := fields; ; {
			at := bytes.Index(rest, []byte(key))
			if at < 0 {
				break
			}
			if at > 0 && isSpace(rest[at-1]) {
				if found, _ := Split(rest[at+len(key):]); len(found) > 0 {
					return string(found)
				}
				break
			}
			rest = rest[at+1:]
		}
	}
	return ""
}

// only reports whether text is not empty and has nothing but bytes of a class.
func only[T string | []byte](text T, class func(byte) bool) bool {
	for i := range len(text) {
		if !class(text[i]) {
			return false
		}
	}
	return len(text) > 0
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isHex(c byte) bool { return isDigit(c) || 'a' <= c && c <= 'f' || c == '-' }
