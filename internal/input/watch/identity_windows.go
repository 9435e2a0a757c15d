package watch

import (
	"io/fs"
	"os"
	"syscall"
)

// An identity stays with a file when it is renamed. Another file may have the same:
// Windows gives a unique one only for a file that is open.
type identity struct{ created syscall.Filetime }

func identityOf(info fs.FileInfo) identity {
	return identity{info.Sys().(*syscall.Win32FileAttributeData).CreationTime}
}

// changeTime returns when a file was made, which is the nearest that its attributes have to the time of its last change.
func changeTime(path string) (int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, err
	}
	created := identityOf(info).created
	return created.Nanoseconds(), nil
}
