//go:build purego || !(amd64 || arm64)

package place

func (b *band) fill() { b.fillPortable() }
