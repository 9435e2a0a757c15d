//go:build unix

package embedded

import "golang.org/x/sys/unix"

func diskSpace(dir string) (free, total int64, _ error) {
	var stat unix.Statfs_t
	err := unix.Statfs(dir, &stat)
	block := int64(stat.Bsize) //nolint:unconvert // Its type differs among systems.
	return int64(stat.Bavail) * block, int64(stat.Blocks) * block, err
}
