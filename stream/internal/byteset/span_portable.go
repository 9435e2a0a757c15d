//go:build purego || !(amd64 || arm64)

package byteset

const hasVector = false

func spanVector(*[32]byte, []byte) int { panic("byteset: this build has no vector kernel") }
