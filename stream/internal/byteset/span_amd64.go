//go:build !purego

package byteset

import "golang.org/x/sys/cpu"

var hasVector = cpu.X86.HasAVX2

//go:noescape
func spanVector(columns *[32]byte, b []byte) int
