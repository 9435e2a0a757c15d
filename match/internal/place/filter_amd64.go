//go:build !purego

package place

import "golang.org/x/sys/cpu"

// pass is [filter.passPortable], for one group or more.
func (f *filter) pass(passed []uint16, packed []byte) {
	_ = packed[len(passed)*group/4+3]
	switch {
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		passAVX512(&passed[0], &packed[0], len(passed), &f.words[0], f.mask, f.shift)
	case cpu.X86.HasAVX2:
		passAVX2(&passed[0], &packed[0], len(passed), &f.words[0], f.mask, f.shift)
	default:
		f.passPortable(passed, packed)
	}
}

//go:noescape
func passAVX2(passed *uint16, packed *byte, groups int, words *uint32, mask, shift uint32)

//go:noescape
func passAVX512(passed *uint16, packed *byte, groups int, words *uint32, mask, shift uint32)
