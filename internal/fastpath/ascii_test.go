package fastpath

import (
	"strings"
	"testing"
)

func TestEveryByteAtEveryPlace(t *testing.T) {
	for c := range 256 {
		for at := range 20 {
			for _, filler := range []string{" ", "~", "#"} {
				text := strings.Repeat(filler, at) + string([]byte{byte(c)}) + strings.Repeat(filler, 19-at)
				printable, unescaped := len(text), len(text)
				if c < ' ' || c > '~' {
					printable, unescaped = at, at
				} else if c == '"' || c == '\\' {
					unescaped = at
				}
				if Printable(text) != printable || Unescaped(text) != unescaped {
					t.Fatalf("%q: got %d and %d, want %d and %d", text, Printable(text), Unescaped(text), printable, unescaped)
				}
			}
		}
	}
}
