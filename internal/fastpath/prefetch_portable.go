//go:build purego || !(amd64 || arm64)

package fastpath

import "unsafe"

func line(unsafe.Pointer) {}
