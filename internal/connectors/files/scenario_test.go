package files_test

import (
	"testing"

	"github.com/motifwatch/motifwatch/internal/connectors/files"
	"github.com/motifwatch/motifwatch/internal/connectors/scenario"
)

func TestScenarios(t *testing.T) {
	scenario.TestSource(t, func(t *testing.T, in scenario.Input) scenario.Source {
		source, err := files.Open([]string{in.Save(t, t.TempDir())}, files.Options{Window: in.Window})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = source.Close() })
		return scenario.Source{Source: source}
	})
}
