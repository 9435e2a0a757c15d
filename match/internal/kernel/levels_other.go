//go:build purego || !(amd64 || arm64)

package kernel

// Levels lists what this processor and build can run, fastest first.
func Levels() []Level {
	return []Level{Portable}
}

func (Level) planes(planes []byte, stride int, letters, qualities []byte, table *CallCosts, caps [][16]byte) {
	planesPortable(planes, stride, letters, qualities, table, caps)
}

func (Level) nextAlive(s *Sum, data []byte, count int, totals *[Group]byte) int {
	return nextAlivePortable(s, data, count, totals)
}

// alignStrip is never called, since the only level here is Portable.
func (Level) alignStrip(_, _ *byte, _ int, _ *byte, _ *[Strip]*byte) bool {
	return true
}
