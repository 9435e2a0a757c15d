package archive

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestARunsNameStaysAFileInTheFolder(t *testing.T) {
	taken := map[string]bool{}
	for _, run := range []string{"", "monday", "a/b", "a_b", "../a", "..", "Läuf 1", "Löuf 1", strings.Repeat("x", 300), strings.Repeat("x", 301)} {
		stem := stemOf(run)
		if taken[stem] || filepath.Base(stem) != stem || stem[0] == '.' || len(stem) > 200 {
			t.Errorf("%q is named %q", run, stem)
		}
		taken[stem] = true
	}
}

func TestAFailedWriteLeavesTheEarlierFileAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	path, full := filepath.Join(dir, "run.tsv"), errors.New("the disk is full")
	for text, failure := range map[string]error{"whole": nil, "half": full} {
		err := writeWhole(path, func(w io.Writer) error {
			_, err := io.WriteString(w, text)
			return errors.Join(err, failure)
		})
		if !errors.Is(err, failure) {
			t.Fatal(err)
		}
	}
	files, _ := os.ReadDir(dir)
	if text, _ := os.ReadFile(path); string(text) != "whole" || len(files) != 1 {
		t.Errorf("the folder has %v, and the table is %q", files, text)
	}
}
