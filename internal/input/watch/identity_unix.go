//go:build unix

package watch

import (
	"io/fs"
	"syscall"
)

// An identity stays with a file when it is renamed. A later file may be given the same.
type identity struct{ device, inode uint64 }

func identityOf(info fs.FileInfo) identity {
	stat := info.Sys().(*syscall.Stat_t)
	return identity{uint64(stat.Dev), stat.Ino} //nolint:unconvert // its type depends on the system
}
