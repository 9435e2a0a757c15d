//go:build purego || !amd64

package place

// NEON cannot gather, so it would gain nothing.
func (f *filter) pass(passed []uint16, packed []byte) { f.passPortable(passed, packed) }
