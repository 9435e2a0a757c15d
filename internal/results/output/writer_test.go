package output_test

import (
	"bufio"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/match"
)

func plainHit() match.Hit {
	return match.Hit{Record: "read7", Motif: "EcoRI", Strand: match.Minus, Start: 41, End: 46, Prob: 0.31234567,
		Matched: "GAATTC", Quality: "I5+*4I", Pattern: "GAATTC", Source: "a.fq", Sample: "a"}
}

func scoredHit() match.Hit {
	return match.Hit{Record: "染色体", Motif: "MA1", Strand: match.Plus, Start: 1, End: 4, Score: -1.5, PValue: 2e-5,
		Matched: "ACGT", Pattern: "ACGA", Source: "g.fa", Sample: "g"}
}

func write(t rapid.TB, o output.Options, batches ...[]match.Hit) string {
	t.Helper()
	var text strings.Builder
	w := output.NewWriter(&text, o)
	for _, hits := range batches {
		if err := w.WriteHits(hits); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestCompetingHits(t *testing.T) {
	hit := match.Hit{Record: "r", Motif: "v_alt", Strand: match.Plus, Start: 1, End: 1, Prob: 0.5, Matched: "A", Pattern: "A", Confidence: 0.975, Site: "=v", Target: "crt", Run: "@5", Mate: 2}
	for format, want := range map[output.Format]string{
		output.TSV:   "\t0.975\t'=v\tcrt\t'@5\t2\n",
		output.BED:   "\t500\t+\t0.975\t=v\n染色体\t0\t4\tMA1\t47\t+\t.\t.\n",
		output.Table: "0.5000      0.9750",
		output.JSONL: `"confidence":0.975,"site":"=v","target":"crt","run":"@5","mate":2}`,
	} {
		if got := write(t, output.Options{Format: format}, []match.Hit{hit, scoredHit()}); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q in it", format, got, want)
		}
	}
}

func TestFormats(t *testing.T) {
	for format, want := range map[output.Format]string{
		output.TSV: "seqID\tpatternName\tpattern\tstrand\tstart\tend\tmatched\tprob\tscore\tpvalue\tcigar\tsample\tsource\tconfidence\tsite\ttarget\trun\tmate\n" +
			"read7\tEcoRI\tGAATTC\t-\t41\t46\tGAATTC\t0.312346\t\t\t\ta\ta.fq\t\t\t\t\t\n" +
			"染色体\tMA1\tACGA\t+\t1\t4\tACGT\t\t-1.5\t2e-05\t\tg\tg.fa\t\t\t\t\t\n",
		output.BED: "read7\t40\t46\tEcoRI\t312\t-\n染色体\t0\t4\tMA1\t47\t+\n",
		output.Table: "" +
			"record  motif  strand  start  end    prob  score  p-value  matched  sample\n" +
			"read7   EcoRI  -          41   46  0.3123                  GAATTC   a\n" +
			"染色体  MA1    +           1    4          -1.50  2.0e-05  ACGT     g\n",
	} {
		if got := write(t, output.Options{Format: format}, []match.Hit{plainHit(), scoredHit()}); got != want {
			t.Errorf("%s:\n%s\nwant:\n%s", format, got, want)
		}
	}
}

func TestTableHeadingComesAgainOnlyWhenOutgrown(t *testing.T) {
	got := write(t, output.Options{Format: output.Table}, nil, []match.Hit{plainHit()}, []match.Hit{plainHit()}, []match.Hit{scoredHit()})
	if strings.Count(got, "record") != 2 || strings.Count(got, "p-value") != 1 {
		t.Errorf("got\n%s", got)
	}
}

func TestUncertainBases(t *testing.T) {
	for o, want := range map[output.Options]string{
		{Format: output.Table, Mark: true}:              " GAattC ",
		{Format: output.Table, Mark: true, Color: true}: " GA\x1b[33ma\x1b[31mt\x1b[33mt\x1b[0mC ",
		{Format: output.TSV, Mark: true, Color: true}:   "46\tGAATTC\t",
	} {
		if got := write(t, o, []match.Hit{plainHit()}); !strings.Contains(got, want) {
			t.Errorf("%+v: got %q, want %q in it", o, got, want)
		}
	}
}

func TestAnyTextStaysInItsCell(t *testing.T) {
	nasty := rapid.SampledFrom([]string{"=", "+", "-", "@", `"`, " ", "\t", "\n", "\r", "\x1b", "\x9b", "\u0085", "\u2028", "\u202e", "é", "a"})
	text := rapid.Map(rapid.SliceOfN(nasty, 1, 4), func(parts []string) string { return strings.Join(parts, "") })
	rapid.Check(t, func(t *rapid.T) {
		hit := plainHit()
		for _, field := range []*string{&hit.Record, &hit.Motif, &hit.Pattern, &hit.Matched, &hit.Quality, &hit.CIGAR, &hit.Sample, &hit.Source, (*string)(&hit.Strand)} {
			*field = text.Draw(t, "text")
		}
		for format, lines := range map[output.Format]int{output.Table: 2, output.TSV: 2, output.BED: 1} {
			got := write(t, output.Options{Format: format, Mark: true}, []match.Hit{hit})
			hidden := func(r rune) bool { return !unicode.IsGraphic(r) && r != '\n' && (r != '\t' || format == output.Table) }
			if strings.Count(got, "\n") != lines || strings.ContainsFunc(got, hidden) || !utf8.ValidString(got) {
				t.Fatalf("%s: %q", format, got)
			}
		}
		reader := csv.NewReader(strings.NewReader(write(t, output.Options{Format: output.TSV}, []match.Hit{hit})))
		reader.Comma, reader.LazyQuotes = '\t', true
		rows, err := reader.ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, cell := range rows[1] {
			cell = strings.TrimSpace(cell)
			if len(cell) > 1 && strings.ContainsAny(cell[:1], "=+-@") {
				t.Fatalf("the cell %q is a formula", cell)
			}
		}
	})
}

func TestAHitAppearsWithoutClose(t *testing.T) {
	r, pipe := io.Pipe()
	w := output.NewWriter(pipe, output.Options{Format: output.JSONL})
	defer time.AfterFunc(time.Minute, func() { pipe.Close() }).Stop()
	for range 2 {
		if err := w.WriteHits([]match.Hit{plainHit()}); err != nil {
			t.Fatal(err)
		}
		if line, err := bufio.NewReader(r).ReadString('\n'); err != nil || !strings.HasPrefix(line, `{"record":"read7"`) {
			t.Fatalf("got %q, %v", line, err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
}

func TestAFailedWriteIsRemembered(t *testing.T) {
	r, pipe := io.Pipe()
	r.Close()
	w := output.NewWriter(pipe, output.Options{Format: output.TSV})
	for _, err := range []error{w.WriteHits(slices.Repeat([]match.Hit{plainHit()}, 5000)), w.WriteHits(nil), w.Close()} {
		if !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("got %v", err)
		}
	}
}

func BenchmarkWriteHit(b *testing.B) {
	hits := slices.Repeat([]match.Hit{plainHit()}, 1000)
	for _, format := range []output.Format{output.TSV, output.BED, output.JSONL, output.Table} {
		b.Run(string(format), func(b *testing.B) {
			w := output.NewWriter(io.Discard, output.Options{Format: format})
			defer w.Close()
			b.ReportAllocs()
			for b.Loop() {
				if err := w.WriteHits(hits); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(hits)), "ns/hit")
		})
	}
}
