package tally

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

var panel = Panel{Fingerprint: "f1", Motifs: []Motif{
	{Name: "BC01", Competes: true, Site: "kit"}, {Name: "BC02", Competes: true, Site: "kit"}, {Name: "BC021", Target: "t"}, {Name: "adapter", Target: "t"},
}}

// hitsOf gives so many reads, numbered from some number on, one hit each.
func hitsOf(run, sample, motif string, from, reads uint64) (hits []Hit) {
	for read := range reads {
		hits = append(hits, Hit{Run: run, Sample: sample, Motif: motif, Read: Key(fmt.Sprint(from + read))})
	}
	return hits
}

// rowsOf returns every row of every kind.
func rowsOf(t *Tally) map[string]Row {
	rows := map[string]Row{}
	for _, sample := range t.Samples() {
		for _, kind := range []Kind{ByMotif, BySite, ByTarget} {
			for i := range t.Columns(kind) {
				row := t.Row(sample, kind, i, Thresholds{Reads: 2})
				rows[fmt.Sprint(sample, " ", row.Name)] = row
			}
		}
	}
	return rows
}

// randomSearch returns the parts of some chunks, each with five reads, of which the last goes on in the next chunk.
func randomSearch(random *rand.Rand, fingerprint string, chunks int) (parts [][]*Part) {
	for chunk := range chunks {
		var hits []Hit
		for read := 4 * chunk; read <= 4*chunk+4; read++ {
			for range random.IntN(4) {
				hits = append(hits, hitsOf("r", fmt.Sprint("s", read%2), panel.Motifs[random.IntN(4)].Name, uint64(read), 1)...)
			}
		}
		own := []*Part{{Panel: fingerprint, Shares: []Share{{Run: "r", Name: "s0", Reads: 2, Bases: 9}, {Run: "r", Name: "s1", Reads: 2, Bases: 9}}}}
		for some := range slices.Chunk(hits, 1+random.IntN(8)) {
			own = append(own, &Part{Panel: fingerprint, Hits: some})
		}
		parts = append(parts, own)
	}
	return parts
}

func TestReadsCountOnceInAnyOrderOfPartsAndAfterAnotherPanel(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		earlier, latest := randomSearch(random, "f0", 6), randomSearch(random, panel.Fingerprint, 6)
		addAll := func(table *Tally, search [][]*Part) {
			// Workers take turns, but each stores its chunk's parts in order.
			for next := make([]int, len(search)); len(slices.Concat(search...)) > sum(next); {
				if chunk := random.IntN(len(search)); next[chunk] < len(search[chunk]) {
					table.Add(search[chunk][next[chunk]])
					next[chunk]++
				}
			}
		}
		fresh, replaced := New(panel), New(panel)
		addAll(fresh, latest)
		wantDistinctReads(t, fresh, slices.Concat(latest...))

		addAll(replaced, earlier)
		if !replaced.Outdated(replaced.Samples()[0]) {
			t.Fatal("the reads of another panel are not outdated")
		}
		for chunk := range latest {
			latest[chunk][0].Replaced = earlier[chunk]
		}
		addAll(replaced, latest)
		if !reflect.DeepEqual(rowsOf(replaced), rowsOf(fresh)) {
			t.Fatalf("seed %d: after another panel\n%v\nwant\n%v", seed, rowsOf(replaced), rowsOf(fresh))
		}
	}
}

func sum(numbers []int) (total int) {
	for _, n := range numbers {
		total += n
	}
	return total
}

func wantDistinctReads(t *testing.T, table *Tally, parts []*Part) {
	t.Helper()
	group := map[string]string{"BC01": "kit", "BC02": "kit", "BC021": "t", "adapter": "t"}
	for _, sample := range table.Samples() {
		for _, name := range []string{"BC01", "BC02", "BC021", "adapter", "kit", "t"} {
			reads := map[uint64]bool{}
			for _, part := range parts {
				for _, hit := range part.Hits {
					if hit.Sample == sample.Name && (hit.Motif == name || group[hit.Motif] == name) {
						reads[hit.Read] = true
					}
				}
			}
			if got := rowsOf(table)[fmt.Sprint(sample, " ", name)]; got.Reads != int64(len(reads)) {
				t.Fatalf("%v has %+v, want %d reads", sample, got, len(reads))
			}
		}
	}
}

func TestAZeroSaysWhetherItIsEvidence(t *testing.T) {
	alleles := Panel{Fingerprint: "f", Formerly: "released", Motifs: []Motif{{Name: "s_ref", Competes: true, Site: "s", Allele: true}, {Name: "s_alt", Competes: true, Site: "s", Allele: true}}}
	for _, c := range []struct {
		ref, alt uint64
		panel    string
		want     Status
	}{
		{100, 0, "f", NotFound}, {9, 0, "f", NotCovered}, {100, 9, "f", Trace}, {300, 10, "f", Trace}, {0, 10, "f", Found}, {100, 0, "earlier", NotCovered},
		{100, 0, "released", NotFound},
		// Each threshold is met by a tie.
		{190, 10, "f", Found}, {191, 10, "f", Trace}, {10, 0, "f", NotFound}, {9, 1, "f", Trace},
	} {
		table := New(alleles)
		table.Add(&Part{
			Panel: c.panel, Shares: []Share{{Name: "x", Reads: 1000, Bases: 1e6}},
			Hits: append(hitsOf("", "x", "s_ref", 0, c.ref), hitsOf("", "x", "s_alt", c.ref, c.alt)...),
		})
		if got := table.Row(table.Samples()[0], ByMotif, 1, Thresholds{10, 0.05}).Status; got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestAFilesNameTellsTheMateWhereItsRecordsDoNot(t *testing.T) {
	for source, want := range map[string]int{
		"run/liver_R1.fq": 1, "liver_S1_L001_R2_001.fastq.gz": 2, "a_R1.d/b.fq": 0, "liver_R12.fq": 0, "liver_R2_day3.fq": 0, "batch_2.fq": 0, "a_R": 0, "a_R1": 0,
	} {
		if got := mateOf(0, source); got != want {
			t.Errorf("%s holds mate %d, want %d", source, got, want)
		}
	}
}

func TestWilson(t *testing.T) {
	for _, c := range [][4]float64{{81, 263, 0.2553, 0.3662}, {15, 148, 0.0624, 0.1605}, {0, 20, 0, 0.1611}, {1, 29, 0.0061, 0.1718}} {
		if low, high := Wilson(int64(c[0]), int64(c[1])); math.Abs(low-c[2]) > 1e-4 || math.Abs(high-c[3]) > 1e-4 {
			t.Errorf("%v: got %v to %v", c, low, high)
		}
	}
}
