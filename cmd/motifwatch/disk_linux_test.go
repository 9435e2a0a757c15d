package main

import (
	"fmt"
	"io"
	"os"
	"syscall"
)

func mountSmall(dir string, mebibytes int, again bool) error {
	flags := uintptr(0)
	if again {
		flags = syscall.MS_REMOUNT
	}
	return syscall.Mount("tmpfs", dir, "tmpfs", flags, fmt.Sprintf("size=%dm", mebibytes))
}

func unmount(dir string) error { return syscall.Unmount(dir, syscall.MNT_DETACH) }

func allocate(file *os.File, size int64) error {
	if err := syscall.Fallocate(int(file.Fd()), 0, 0, size); err != nil {
		return err
	}
	_, err := file.Seek(size, io.SeekStart)
	return err
}
