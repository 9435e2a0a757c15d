//go:build !purego

package kernel

// Levels lists what this processor and build can run, fastest first.
func Levels() []Level {
	return []Level{NEON, Portable}
}

func (Level) planes(planes []byte, stride int, letters, qualities []byte, table *CallCosts, caps [][16]byte) {
	planesNEON(planes, stride, letters, qualities, &table.Match[0], &caps[0][0], len(caps))
}

func (Level) nextAlive(s *Sum, data []byte, count int, totals *[Group]byte) int {
	return sumNEON(data, count, s.offsets, s.lead, s.bias, totals, s.tables)
}

func (Level) alignStrip(out, in *byte, size int, gap *byte, matches *[Strip]*byte) bool {
	return alignStripNEON(out, in, size, gap, matches)
}

//go:noescape
func planesNEON(planes []byte, stride int, letters, qualities []byte, pricing, caps *byte, count int)

//go:noescape
func sumNEON(data []byte, count int, offsets []uint32, lead int, bias byte, totals *[Group]byte, tables []byte) int

//go:noescape
func alignStripNEON(out, in *byte, size int, gap *byte, matches *[Strip]*byte) bool
