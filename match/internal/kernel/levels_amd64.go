//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// Levels lists what this processor and build can run, fastest first.
func Levels() []Level {
	switch {
	case !cpu.X86.HasAVX2:
		return []Level{Portable}
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VBMI:
		return []Level{AVX512, AVX2, Portable}
	}
	return []Level{AVX2, Portable}
}

func (l Level) planes(planes []byte, stride int, letters, qualities []byte, table *CallCosts, caps [][16]byte) {
	if l == AVX512 {
		planesAVX512(planes, stride, letters, qualities, &table.Match[0], &caps[0][0], len(caps))
	} else {
		planesAVX2(planes, stride, letters, qualities, &table.Match[0], &caps[0][0], len(caps))
	}
}

func (l Level) nextAlive(s *Sum, data []byte, count int, totals *[Group]byte) int {
	switch {
	case l == AVX512 && s.tables == nil:
		return sumPlanesAVX512(data, count, s.offsets, s.lead, s.bias, totals)
	case l == AVX512:
		return sumTablesAVX512(data, count, s.offsets, s.lead, s.bias, totals, s.tables)
	case s.tables == nil:
		return sumPlanesAVX2(data, count, s.offsets, s.lead, s.bias, totals)
	}
	return sumTablesAVX2(data, count, s.offsets, s.lead, s.bias, totals, s.tables)
}

func (l Level) alignStrip(out, in *byte, size int, gap *byte, matches *[Strip]*byte) bool {
	if l == AVX512 {
		return alignStripAVX512(out, in, size, gap, matches)
	}
	return alignStripAVX2(out, in, size, gap, matches)
}
