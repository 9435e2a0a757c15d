package report

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// A plate is a tally of placed reads that a test makes up. Site i lies at base i, and has one alt.
type plate struct{ *tally.Tally }

func newPlate(t testing.TB, sites []string, targets int) plate {
	var d calls.Description
	var motifs []tally.Motif
	for i, site := range sites {
		d.Sites = append(d.Sites, site)
		d.Alts = append(d.Alts, calls.Alt{Name: site + "_alt", Site: int32(i)})
		span := calls.Span{Begin: int32(2*i + 1), End: int32(2*i + 2)}
		d.Records = append(d.Records, calls.Record{Span: span, Site: int32(i), Alt: int32(i), Chrom: "chr", Pos: int64(i + 1), RefBases: "C", AltBases: "T"})
		for _, suffix := range []string{"_ref", "_alt"} {
			motifs = append(motifs, tally.Motif{Name: site + suffix, Competes: true, Site: site, Allele: true})
		}
	}
	for i := range targets {
		name := fmt.Sprint("gene", i)
		d.Targets = append(d.Targets, calls.Target{Name: name})
		d.Sequences = append(d.Sequences, calls.Sequence{Name: name + ".1", Length: 1000, Target: int32(i)})
		motifs = append(motifs, tally.Motif{Name: name + ".1", Target: name})
	}
	layout, err := calls.NewLayout(d)
	if err != nil {
		t.Fatal(err)
	}
	return plate{tally.New(tally.Panel{Motifs: motifs, Layout: layout})}
}

func (p plate) add(sample string, reads int, read calls.Read) {
	part := &tally.Part{Placed: true, Shares: []tally.Share{{Name: sample, Reads: int64(reads)}}}
	for range reads {
		part.Molecules = append(part.Molecules, tally.Molecule{Sample: sample, Reads: []calls.Read{read}})
		for range read.Placements {
			part.Hits = append(part.Hits, tally.Hit{Sample: sample, Motif: fmt.Sprintf("gene%d.1", read.Placements[0].Sequence), Read: rand.Uint64()})
		}
	}
	p.Add(part)
}

// cover adds reads that have the reference from one site up to another.
func (p plate) cover(sample string, reads, begin, end int) {
	p.add(sample, reads, calls.Read{Stretches: []calls.Stretch{{Span: calls.Span{Begin: int32(2 * begin), End: int32(2 * end)}}}})
}

func (p plate) carry(sample string, reads, site int) {
	p.add(sample, reads, calls.Read{Spelled: []int32{int32(site)}})
}

func (p plate) place(sample string, reads, target, end int) {
	p.add(sample, reads, calls.Read{Placements: []calls.Placement{{Sequence: int32(target), End: int32(end), Identity: calls.FullIdentity}}})
}

func (p plate) report() *Report {
	return &Report{Table: p.Tally, Samples: p.Samples(), By: tally.ByMotif, Least: DefaultThresholds()}
}

func sitesOf(format string, n int) (sites []string) {
	for i := range n {
		sites = append(sites, fmt.Sprintf(format, i))
	}
	return sites
}

func sheetOf(t *testing.T, text string) *samplesheet.Sheet {
	path := filepath.Join(t.TempDir(), "sheet.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	sheet, err := samplesheet.Open(path, func(warning string) { t.Error(warning) })
	if err != nil {
		t.Fatal(err)
	}
	return sheet
}

func written(t *testing.T, r *Report, format Format) string {
	var out strings.Builder
	if err := r.Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func hasInOrder(t *testing.T, text string, wants ...string) {
	t.Helper()
	rest := text
	for _, want := range wants {
		_, after, found := strings.Cut(rest, want)
		if !found {
			t.Fatalf("%q is missing or out of order in:\n%s", want, text)
		}
		rest = after
	}
}

func TestViewsLeadWithFindings(t *testing.T) {
	p := newPlate(t, slices.Concat(sitesOf("rpoB_p.A%dV", 20), sitesOf("PE_PGRS3_c.%dC>T", 20), sitesOf("C%dT", 20)), 3)
	p.cover("<b>patient", 30, 0, 10)
	p.cover("<b>patient", 30, 46, 58)
	p.carry("<b>patient", 10, 2)
	p.carry("<b>patient", 1, 3)
	p.carry("<b>patient", 6, 15)
	p.place("<b>patient", 20, 0, 1000)
	p.place("<b>patient", 20, 1, 100)
	p.place("water", 10, 0, 1000)
	p.Open("", "failed")
	r := p.report()
	r.Sheet = sheetOf(t, "barcode,alias,type\nbarcode01,water,no_template_control\nbarcode02,failed,positive_control\n")

	table := written(t, r, Table)
	hasInOrder(t, strings.Join(strings.Fields(table), " "),
		"Contamination: the no-template control water has gene0.", "Nothing is found in the positive control failed",
		"found gene0 20 reads, covering 100%, depth 20, identity 100.0% May be contamination, as it is also in water.",
		"found rpoB_p.A2V_alt 10 of 40 reads, 25% (14% to 40%) chr:3 C>T",
		"partial gene1 20 reads, covering 10%, depth 2, identity 100.0% If all of it were there, these reads would cover about 87% of it.",
		"too few reads rpoB_p.A15V_alt 6 of 6 reads", "trace rpoB_p.A3V_alt (1 of 31)",
		"not covered 38 of 60 sites All of: PE_PGRS3 Part of: rpoB (10 of 20 sites) Also: chr:41-46 (all 6 sites), C18T, C19T",
		"No reads, so nothing is ruled out. not covered all 60 sites and all 3 targets",
		"water: 10 reads, no-template control, CONTAMINATION", "partial: it has enough reads", Purpose)
	if strings.Contains(table, "_ref") || strings.Contains(table, "gene2") {
		t.Errorf("the table lists what is neither found nor in doubt:\n%s", table)
	}
	r.AllRows = true
	hasInOrder(t, written(t, r, Table), "Contamination", "rpoB_p.A0V_ref", "gene2.1")
	if rows := strings.Count(written(t, r, TSV), "\n"); rows != 1+3*123 {
		t.Errorf("the TSV has %d lines", rows)
	}

	var page strings.Builder
	if err := r.WriteHTML(&page, nil, nil); err != nil {
		t.Fatal(err)
	}
	hasInOrder(t, page.String(), Purpose, "Contamination: the no-template control water", "&lt;b&gt;patient", "38 of 60 sites",
		`d="M0 50H0V0H200V50Z"`, "cover about 87%", `d="M0 50H0V0H20V50H200V50Z"`, "Allele fractions")
}

func TestResultsAgreeWithTheRows(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 3))
	covered := 0
	for range 200 {
		p := newPlate(t, slices.Concat(sitesOf("a_%d", 6), sitesOf("C%dT", 6)), 2)
		for range 1 + random.IntN(6) {
			p.cover("s", random.IntN(12), random.IntN(3), 12-random.IntN(3))
			p.carry("s", random.IntN(14), random.IntN(12))
			p.place("s", random.IntN(8), random.IntN(2), 1+random.IntN(1000))
		}
		least, sample := DefaultThresholds(), p.Samples()[0]
		var found, got []string
		uncovered := 0
		for _, kind := range []tally.Kind{tally.ByTarget, tally.ByMotif} {
			for _, row := range p.Rows(sample, kind, least, tally.Choice{NoReference: true}) {
				switch {
				case row.Target != "":
				case row.Status == tally.Found:
					found = append(found, row.Name)
				case row.Status == tally.NotCovered:
					uncovered++
				}
			}
		}
		for _, finding := range p.Findings(sample, least) {
			got = append(got, finding.Name)
		}
		result := p.report().Result(sample)
		if !slices.Equal(got, found) || result.Found != len(found) {
			t.Fatalf("the findings are %v, of which the result counts %d, and the rows have %v", got, result.Found, found)
		}
		if gaps := p.Uncovered(sample, least); gaps.Count != uncovered || p.Covered(sample, least) != (uncovered == 0) {
			t.Fatalf("%d rows are not covered, but the gaps are %+v", uncovered, gaps)
		}
		if uncovered == 0 {
			covered++
		}
	}
	if covered == 0 || covered == 200 {
		t.Errorf("%d samples were covered, so one side is untested", covered)
	}
}

func TestAControlBeyondTheReportsSamplesStillWarns(t *testing.T) {
	p := newPlate(t, []string{"site"}, 0)
	for i := range pageSamples {
		p.Open("", fmt.Sprint("s", i))
	}
	p.carry("water", 10, 0)
	r := p.report()
	r.Sheet = sheetOf(t, "barcode,alias,type\nbarcode01,water,negative_control\n")
	var page strings.Builder
	if err := r.WriteHTML(&page, nil, nil); err != nil {
		t.Fatal(err)
	}
	hasInOrder(t, page.String(), "Contamination: the negative control water has site_alt.", "the first 400 of 401 samples")
}

func TestExamplesKeepRoomForALateFinding(t *testing.T) {
	e := Examples[uint64]{}
	for i := range uint64(3 * exampleCells) {
		e.Add(&tally.Hit{Sample: "s", Motif: fmt.Sprint("miscall", i), Read: i}, i)
		if i > exampleCells && i%1000 == 0 {
			e.Add(&tally.Hit{Sample: "s", Motif: "finding", Read: i}, i)
		}
	}
	if kept := e.Of(tally.Sample{Name: "s"}, "finding"); len(kept) != exampleReads || len(e) > exampleCells {
		t.Errorf("kept %v of the finding, in %d cells", kept, len(e))
	}
}

// BenchmarkPlate has 96 samples that cover all of a large panel, which is the slowest case.
func BenchmarkPlate(b *testing.B) {
	for _, size := range [][2]int{{118_000, 0}, {0, 3000}} {
		p := newPlate(b, sitesOf("gene_p.A%dV", size[0]), size[1])
		for _, sample := range sitesOf("sample%d", 96) {
			p.cover(sample, 10, 0, size[0])
			for i := range 30 {
				if size[0] > 0 {
					p.carry(sample, 10, 1000*i)
				} else {
					p.place(sample, 10, 100*i, 1000)
				}
			}
		}
		for name, write := range map[string]func() error{
			"table":  func() error { return p.report().Write(io.Discard, Table) },
			"report": func() error { return p.report().WriteHTML(io.Discard, nil, nil) },
		} {
			b.Run(fmt.Sprintf("%d records %d targets/%s", size[0], size[1], name), func(b *testing.B) {
				for b.Loop() {
					if err := write(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
