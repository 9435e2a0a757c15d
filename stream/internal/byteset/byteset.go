// Package byteset finds where a run of allowed bytes ends, which both checks a line and finds its end.
package byteset

// vectorSize is the least that spanVector may be given.
const vectorSize = 32

// A Set is a set of byte values.
type Set struct {
	// columns has bit (c>>4)&7 of element c>>7<<4|c&15 set for each member c: the form that a byte shuffle looks up.
	columns [32]byte
	outside [256]byte
}

// Where returns the set of bytes that pass a test.
func Where(member func(c byte) bool) *Set {
	var s Set
	for c := range 256 {
		if member(byte(c)) {
			s.columns[c>>7<<4|c&15] |= 1 << (c >> 4 & 7)
		} else {
			s.outside[c] = 1
		}
	}
	return &s
}

// Holds reports whether every byte of b is in the set.
func (s *Set) Holds(b []byte) bool {
	return s.Span(b) == len(b)
}

// Span returns the length of the longest prefix of b that lies in the set.
func (s *Set) Span(b []byte) int {
	if hasVector && len(b) >= vectorSize {
		return spanVector(&s.columns, b)
	}
	return s.spanPortable(b)
}

func (s *Set) spanPortable(b []byte) int {
	out, rest := &s.outside, b
	for len(rest) >= 8 && out[rest[0]]|out[rest[1]]|out[rest[2]]|out[rest[3]]|out[rest[4]]|out[rest[5]]|out[rest[6]]|out[rest[7]] == 0 {
		rest = rest[8:]
	}
	for len(rest) > 0 && out[rest[0]] == 0 {
		rest = rest[1:]
	}
	return len(b) - len(rest)
}
