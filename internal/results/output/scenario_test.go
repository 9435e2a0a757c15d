package output_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/internal/simulate/scenario"
	"github.com/motifwatch/motifwatch/match"
)

// scanHit reads a hit back from a line of output.
func scanHit(format output.Format, line string) (h match.Hit, err error) {
	switch format {
	case output.JSONL:
		err = json.Unmarshal([]byte(line), &h)
	case output.TSV:
		_, err = fmt.Sscan(line, &h.Record, &h.Motif, &h.Pattern, &h.Strand, &h.Start, &h.End)
	case output.BED:
		_, err = fmt.Sscan(line, &h.Record, &h.Start, &h.End, &h.Motif, &h.Score, &h.Strand)
		h.Start++
	default:
		_, err = fmt.Sscan(line, &h.Record, &h.Motif, &h.Strand, &h.Start, &h.End)
	}
	return h, err
}

func TestScenarios(t *testing.T) {
	for _, format := range []output.Format{output.Table, output.TSV, output.JSONL, output.BED} {
		t.Run(string(format), func(t *testing.T) {
			scenario.TestSink(t, func(t *testing.T, _ *match.Matcher) (connectors.Sink, func(int) []match.Hit) {
				var text bytes.Buffer
				w := output.NewWriter(&text, output.Options{Format: format})
				return w, func(int) (hits []match.Hit) {
					if err := w.Close(); err != nil {
						t.Fatal(err)
					}
					for line := range strings.Lines(text.String()) {
						if strings.HasPrefix(line, "seqID\t") || strings.HasPrefix(line, "record ") {
							continue
						}
						hit, err := scanHit(format, line)
						if err != nil {
							t.Fatalf("%q: %v", line, err)
						}
						hits = append(hits, hit)
					}
					return hits
				}
			})
		})
	}
}
