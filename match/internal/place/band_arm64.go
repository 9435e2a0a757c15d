//go:build !purego

package place

func (b *band) fill() {
	if b.lanes > 8 {
		b.fillPortable()
		return
	}
	var e edges
	scores, bases, letters := b.widen(8, &e)
	fillNEON(scores, bases, letters, &e.before[0], b.pitch, b.rounds, b.open)
}

//go:noescape
func fillNEON(scores, bases, letters, edges *int32, pitch, rounds int, open int32)
