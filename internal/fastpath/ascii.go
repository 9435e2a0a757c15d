package fastpath

const ones, highs = 0x0101010101010101, 0x8080808080808080

// Printable returns the length of the text's start that is all from the space to the tilde.
func Printable(text string) int { return span(text, 0, 0) }

// Unescaped is [Printable], but also stops at a quotation mark or a backslash.
func Unescaped(text string) int { return span(text, '"', '\\') }

// span looks at eight bytes at a time.
func span(text string, stop, other byte) (n int) {
	for ; n+8 <= len(text); n += 8 {
		t := text[n : n+8]
		word := uint64(t[0]) | uint64(t[1])<<8 | uint64(t[2])<<16 | uint64(t[3])<<24 | uint64(t[4])<<32 | uint64(t[5])<<40 | uint64(t[6])<<48 | uint64(t[7])<<56
		// A byte's high bit gets set if it is too large, too small, or one of the two.
		if (word|(word+ones)|(word-' '*ones)|(word^uint64(stop)*ones-ones)|(word^uint64(other)*ones-ones))&highs != 0 {
			break
		}
	}
	for n < len(text) && text[n]-' ' <= '~'-' ' && text[n] != stop && text[n] != other {
		n++
	}
	return n
}
