package byteset

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestSpanStopsAtEveryByteAndPlace(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for outsider := range 256 {
		var members []byte
		set := Where(func(c byte) bool {
			member := int(c) != outsider && random.IntN(2) == 0
			if member {
				members = append(members, c)
			}
			return member
		})
		for _, length := range []int{0, 1, 7, 8, 9, 31, 32, 33, 47, 48, 63, 64, 65, 100} {
			// The outsiders on each side show a read past either end.
			frame := bytes.Repeat([]byte{byte(outsider)}, length+2)
			text := frame[1 : 1+length]
			for want := length; want >= 0; want-- {
				for i := range want {
					text[i] = members[random.IntN(len(members))]
				}
				frame[1+want] = byte(outsider)
				if got, portable := set.Span(text), set.spanPortable(text); got != want || portable != want {
					t.Fatalf("byte %d at %d of %d: Span = %d, portable = %d", outsider, want, length, got, portable)
				}
			}
		}
	}
}
