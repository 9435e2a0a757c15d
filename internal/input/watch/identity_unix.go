//go:build unix

package watch

import (
	"io/fs"
	"syscall"

	"golang.org/x/sys/unix"
)

// An identity stays with a file when it is renamed. A later file may be given the same.
type identity struct{ device, inode uint64 }

func identityOf(info fs.FileInfo) identity {
	stat := info.Sys().(*syscall.Stat_t)
	return identity{uint64(stat.Dev), stat.Ino} //nolint:unconvert // its type depends on the system
}

// changeTime returns when a file's content or attributes last changed, in nanoseconds.
func changeTime(path string) (int64, error) {
	var stat unix.Stat_t
	err := unix.Stat(path, &stat)
	return stat.Ctim.Nano(), err
}
