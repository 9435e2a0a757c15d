package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

type file struct {
	path string
	mode fs.FileMode
	data []byte
}

// documents returns what ships beside the program.
func documents(module fs.FS) ([]file, error) {
	var files []file
	for _, root := range []string{"LICENSE", "README.md", "CONTRIBUTING.md", "docs"} {
		err := fs.WalkDir(module, root, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || strings.HasSuffix(path, ".go") {
				return err
			}
			data, err := fs.ReadFile(module, path)
			files = append(files, file{path, 0o644, data})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

// licences joins the notices of the modules that are linked in, whose terms ask for that.
func licences(env []string) ([]byte, error) {
	list, err := output(env, "go", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", mainPackage)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	for _, module := range slices.Compact(slices.Sorted(strings.SplitSeq(list, "\n"))) {
		path, dir, _ := strings.Cut(module, " ")
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			name := strings.ToUpper(entry.Name())
			if entry.IsDir() || !strings.HasPrefix(name, "LICEN") && !strings.HasPrefix(name, "NOTICE") && name != "COPYING" {
				continue
			}
			notice, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(&text, "==== %s: %s\n\n%s\n", path, entry.Name(), notice)
		}
	}
	return text.Bytes(), nil
}
