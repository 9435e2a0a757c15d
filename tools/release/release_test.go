package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"testing/fstest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func unpack(archive []byte) fs.FS {
	if runtime.GOOS == "windows" {
		return must(zip.NewReader(bytes.NewReader(archive), int64(len(archive))))
	}
	files := fstest.MapFS{}
	r := tar.NewReader(must(gzip.NewReader(bytes.NewReader(archive))))
	for header, err := r.Next(); err != io.EOF; header, err = r.Next() {
		files[must(header, err).Name] = &fstest.MapFile{Data: must(io.ReadAll(r)), Mode: fs.FileMode(header.Mode)}
	}
	return files
}

// A module with a tiny program stands in for the real one, which takes minutes to build from nothing.
func TestRelease(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the compiler")
	}
	t.Chdir(t.TempDir())
	module := fstest.MapFS{
		"go.mod":                 {Data: []byte("module m\ngo 1.24\nrequire dep v0.0.0\nreplace dep => ./dep\n")},
		"cmd/motifwatch/main.go": {Data: []byte("package main\nimport _ \"dep\"\nvar version string\nfunc main() { print(version) }\n")},
		"dep/go.mod":             {Data: []byte("module dep\n")},
		"dep/dep.go":             {Data: []byte("package dep\n")},
		"dep/LICENSE.txt":        {Data: []byte("terms of dep")},
		"LICENSE":                {},
		"README.md":              {},
		"CONTRIBUTING.md":        {},
		"docs/schemas/a.json":    {Data: []byte("{}")},
	}
	if err := os.CopyFS(".", module); err != nil {
		t.Fatal(err)
	}
	for _, out := range []string{"dist", "again"} {
		if err := release("v1.2.3", out, []string{runtime.GOOS + "/" + runtime.GOARCH}); err != nil {
			t.Fatal(err)
		}
	}
	path := must(filepath.Glob("dist/motifwatch_*"))[0]
	archive := must(os.ReadFile(path))
	if got, want := string(must(os.ReadFile("again/SHA256SUMS"))), fmt.Sprintf("%x  %s\n", sha256.Sum256(archive), filepath.Base(path)); got != want {
		t.Errorf("the second build's checksums are %q, want %q", got, want)
	}
	if err := os.CopyFS("unpacked", unpack(archive)); err != nil {
		t.Fatal(err)
	}
	folder := filepath.Join("unpacked", "motifwatch_v1.2.3_"+runtime.GOOS+"_"+runtime.GOARCH)
	if got := must(exec.Command(filepath.Join(folder, program)).CombinedOutput()); string(got) != "v1.2.3" {
		t.Errorf("the program's version is %q", got)
	}
	for name, want := range map[string]string{"THIRD_PARTY_LICENSES": "terms of dep", "docs/schemas/a.json": "{}"} {
		if got := must(os.ReadFile(filepath.Join(folder, name))); !bytes.Contains(got, []byte(want)) {
			t.Errorf("%s has %q, want %q", name, got, want)
		}
	}
}

func TestZip(t *testing.T) {
	var packed bytes.Buffer
	if err := packZip(&packed, "top", []file{{"docs/a.md", 0o644, []byte("text")}}); err != nil {
		t.Fatal(err)
	}
	archive := must(zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len())))
	if got := must(fs.ReadFile(archive, "top/docs/a.md")); string(got) != "text" {
		t.Errorf("got %q", got)
	}
}
