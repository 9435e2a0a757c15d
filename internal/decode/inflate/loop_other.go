//go:build purego || !amd64

package inflate

func (d *Decoder) fastLoop() { d.fastLoopPortable() }
