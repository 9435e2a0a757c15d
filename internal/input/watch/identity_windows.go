package watch

import (
	"io/fs"
	"syscall"
)

// An identity stays with a file when it is renamed. Another file may have the same:
// Windows gives a unique one only for a file that is open.
type identity struct{ created syscall.Filetime }

func identityOf(info fs.FileInfo) identity {
	return identity{info.Sys().(*syscall.Win32FileAttributeData).CreationTime}
}
