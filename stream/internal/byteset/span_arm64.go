//go:build !purego

package byteset

const hasVector = true

//go:noescape
func spanVector(columns *[32]byte, b []byte) int
