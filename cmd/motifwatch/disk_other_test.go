//go:build unix && !linux

package main

import (
	"errors"
	"os"
)

func mountSmall(string, int, bool) error { return errors.ErrUnsupported }

func unmount(string) error { return errors.ErrUnsupported }

func allocate(*os.File, int64) error { return errors.ErrUnsupported }
