//go:build !purego

package inflate

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

func (d *Decoder) fastLoop() {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasBMI2 || len(d.in) < 8 || d.next >= outputLimit {
		d.fastLoopPortable()
		return
	}
	// The table of distances follows that of literals in memory.
	tables := (*[2][tableSize]uint32)(unsafe.Pointer(&d.literals))
	read, written, bits, count := fastLoopAVX2(tables, &d.in[0], &d.in[len(d.in)-8], &d.out[0], &d.out[d.next], &d.out[outputLimit], d.bits, uint64(d.count))
	d.endFastLoop(read, d.next+written, bits, uint(count))
}
