package simulate

import (
	"bytes"
	"io"
	"math"
	"testing"

	"github.com/motifwatch/motifwatch/match/motif"
)

func errorRate(quality byte) float64 {
	return min(0.75, math.Pow(10, -float64(quality-'!')/10))
}

func TestSeedDecidesTheReads(t *testing.T) {
	text := func(seed uint64) []byte {
		s := New(seed)
		return FASTQ(s.Reads(Library{Profile: Nanopore, Genome: s.Genome(5000), Indels: true}, 5)...)
	}
	if !bytes.Equal(text(1), text(1)) || bytes.Equal(text(1), text(2)) {
		t.Error("want equal reads from equal seeds only")
	}
}

func TestShareOfBlackPositions(t *testing.T) {
	for profile, want := range map[*Profile]map[float64]float64{
		Illumina: {2: 0, 4: 0, 8: 0.005, 16: 0.04, 100: 0.04},
		HiFi:     {2: 0.0005, 100: 0.015},
		Nanopore: {2: 0.08, 4: 0.2, 8: 0.3, 16: 0.39, 100: 0.62},
	} {
		qualities := New(1).Read(Library{Profile: profile, Length: 300_000}).Qualities
		for z, share := range want {
			black := 0
			for _, q := range qualities {
				if errorRate(q) >= (1-1e-9)/z {
					black++
				}
			}
			if got := float64(black) / float64(len(qualities)); math.Abs(got-share) > 0.05*share+0.001 {
				t.Errorf("%s at z = %g: %.4f black, want %g", profile.Name, z, got, share)
			}
		}
	}
}

func TestPoorCallsCluster(t *testing.T) {
	qualities := New(1).Read(Library{Profile: Nanopore, Length: 100_000}).Qualities
	var poor, pairs float64
	for i, q := range qualities[1:] {
		if q < '!'+10 {
			poor++
			if qualities[i] < '!'+10 {
				pairs++
			}
		}
	}
	if pairs/poor < 0.6 {
		t.Errorf("%.2f of poor calls follow another, want twice the 0.3 of independent draws", pairs/poor)
	}
}

func TestCallsAreWrongAsOftenAsStated(t *testing.T) {
	s := New(2)
	site := s.Panel("m", 1, 200)[0]
	var stated, wrong float64
	for _, read := range s.Reads(Library{Profile: Nanopore, Plant: []motif.Motif{site}}, 500) {
		site, truth, errors := read.Planted, site.Sequence, 0
		if site.Minus {
			truth = ReverseComplement(truth)
		}
		for i, base := range read.Bases[site.Start-1 : site.End] {
			stated += errorRate(read.Qualities[site.Start-1+i])
			if base != truth[i] {
				errors++
			}
		}
		if errors != site.Errors {
			t.Fatalf("%s has %d errors in %+v", read.Name, errors, site)
		}
		wrong += float64(errors)
	}
	if math.Abs(wrong/stated-1) > 0.03 {
		t.Errorf("%.0f wrong calls where the qualities state %.0f", wrong, stated)
	}
}

func TestIndelsMoveTheEndsOfASite(t *testing.T) {
	s := New(3)
	library := Library{Profile: Nanopore, Indels: true, Plant: s.Panel("BC", 3, 24), PlantShare: 0.5}
	var planted, longer, shorter int
	for _, read := range s.Reads(library, 1000) {
		if site := read.Planted; site != nil {
			planted++
			change := site.End - site.Start + 1 - 24
			if max(change, -change) > site.Errors {
				t.Fatalf("%+v changed length by more than its errors", site)
			}
			longer, shorter = longer+max(change, 0), shorter+max(-change, 0)
		}
	}
	if planted < 450 || planted > 550 || longer < 100 || shorter < 100 {
		t.Errorf("%d of 1000 planted, %d bases gained and %d lost", planted, longer, shorter)
	}
}

func BenchmarkWriteFASTQ(b *testing.B) {
	s := New(1)
	library := Library{Profile: Nanopore, Genome: s.Genome(1e6)}
	b.SetBytes(1e6)
	for b.Loop() {
		if err := s.WriteFASTQ(io.Discard, library, 1e6); err != nil {
			b.Fatal(err)
		}
	}
}
