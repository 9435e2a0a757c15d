package filelist_test

import (
	"testing"

	"github.com/motifwatch/motifwatch/internal/filelist"
	"github.com/motifwatch/motifwatch/internal/scenario"
)

func TestScenarios(t *testing.T) {
	scenario.TestSource(t, func(t *testing.T, in scenario.Input) scenario.Source {
		source, err := filelist.Open([]string{in.Save(t, t.TempDir())}, filelist.Options{Window: in.Window})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = source.Close() })
		return scenario.Source{Source: source}
	})
}
