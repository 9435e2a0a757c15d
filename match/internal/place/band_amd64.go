//go:build !purego

package place

import "golang.org/x/sys/cpu"

func (b *band) fill() {
	var e edges
	switch {
	case b.lanes <= 8 && cpu.X86.HasAVX2:
		scores, bases, letters := b.widen(8, &e)
		fillAVX2(scores, bases, letters, &e.before[0], b.pitch, b.rounds, b.open)
	case b.lanes <= 16 && cpu.X86.HasAVX512F:
		scores, bases, letters := b.widen(16, &e)
		fillAVX512(scores, bases, letters, &e.before[0], b.pitch, b.rounds, b.open)
	default:
		b.fillPortable()
	}
}

//go:noescape
func fillAVX2(scores, bases, letters, edges *int32, pitch, rounds int, open int32)

//go:noescape
func fillAVX512(scores, bases, letters, edges *int32, pitch, rounds int, open int32)
