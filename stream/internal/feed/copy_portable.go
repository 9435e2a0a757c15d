//go:build purego || !amd64

package feed

func copyForOtherCore(dst, src []byte) int { return copy(dst, src) }
