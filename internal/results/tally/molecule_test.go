package tally

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/results/calls"
)

// placedPanel has three SNVs, at bases 10, 20 and 30, and a target of 1,000 bases.
func placedPanel(t testing.TB) Panel {
	p := Panel{Fingerprint: "placed", Formerly: "released", Motifs: []Motif{{Name: "genome", Target: "virus"}}}
	d := calls.Description{Targets: []calls.Target{{Name: "virus"}}, Sequences: []calls.Sequence{{Name: "genome", Length: 1000}}}
	for i := range int32(3) {
		site := fmt.Sprint("v", i)
		d.Sites = append(d.Sites, site)
		d.Alts = append(d.Alts, calls.Alt{Name: site + "_alt", Site: i})
		d.Records = append(d.Records, calls.Record{Span: calls.Span{Begin: 20*i + 21, End: 20*i + 22}, Site: i, Alt: i, Pos: int64(10*i + 11)})
		for _, allele := range []string{"_ref", "_alt"} {
			p.Motifs = append(p.Motifs, Motif{Name: site + allele, Competes: true, Site: site, Allele: true})
		}
	}
	var err error
	p.Layout, err = calls.NewLayout(d)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// readOf has, at each site in turn, the reference (r), the alt (a), another base (o) or no call (.).
func readOf(letters string) (read calls.Read) {
	for i, letter := range letters {
		if letter != '.' {
			read.Stretches = append(read.Stretches, calls.Stretch{Span: calls.Span{Begin: int32(20*i + 21), End: int32(20*i + 22)}, Differs: letter != 'r'})
		}
		if letter == 'a' {
			read.Spelled = append(read.Spelled, int32(i))
		}
	}
	return read
}

func placedPart(molecules ...Molecule) *Part {
	return &Part{Panel: "placed", Placed: true, Molecules: molecules}
}

func randomRead(random *rand.Rand) calls.Read {
	letter := func() string { return string("raao."[random.IntN(5)]) }
	read, begin := readOf(letter()+letter()+letter()), random.Int32N(850)
	read.Placements = []calls.Placement{{Begin: begin, End: begin + 150, Identity: 9000 + random.Int32N(1000)}}
	return read
}

func TestMatesCountAlikeTogetherApartAndWhenSearchedAgain(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 0))
		together, apart, again := New(placedPanel(t)), New(placedPanel(t)), New(placedPanel(t))
		var earlier, later []*Part
		for id := range uint64(20) {
			mates := []calls.Read{randomRead(random), randomRead(random)}
			together.Add(placedPart(Molecule{Reads: mates}))
			for _, mate := range mates {
				earlier = append(earlier, placedPart(Molecule{Open: true, ID: Key(fmt.Sprint(id)), Reads: []calls.Read{randomRead(random)}}))
				later = append(later, placedPart(Molecule{Open: true, ID: Key(fmt.Sprint(id)), Reads: []calls.Read{mate}}))
			}
		}
		for _, i := range random.Perm(len(later)) {
			earlier[i].Search = "earlier"
			apart.Add(later[i])
			again.Add(earlier[i])
		}
		for _, i := range random.Perm(len(later)) {
			later[i].Replaced = earlier[i : i+1]
			again.Add(later[i])
		}
		want := rowsOf(together)
		if want["{  0} v0"].Reads == 0 || !reflect.DeepEqual(rowsOf(apart), want) || !reflect.DeepEqual(rowsOf(again), want) {
			t.Fatalf("seed %d: together\n%v\napart\n%v\nagain\n%v", seed, want, rowsOf(apart), rowsOf(again))
		}
	}
}

func TestAPlacedAlleleCountsFromCallsAndFromTheHitsOfAnEarlierRelease(t *testing.T) {
	counts := New(placedPanel(t))
	counts.Add(&Part{Panel: "released", Hits: append(hitsOf("", "", "v0_alt", 0, 2), hitsOf("", "", "v0_ref", 2, 3)...)})
	part := placedPart(Molecule{Reads: []calls.Read{readOf("a")}}, Molecule{Reads: []calls.Read{readOf("o")}}, Molecule{Reads: []calls.Read{readOf("r")}})
	part.Hits = hitsOf("", "", "v0_alt", 10, 1)
	counts.Add(part)
	part.Panel = "another layout"
	counts.Add(part)
	row := counts.Find(Sample{}, ByMotif, "v0_alt", Thresholds{Reads: 3})
	if row.Reads != 3 || row.RefReads != 4 || row.OtherReads != 1 || row.SiteReads != 8 || row.Status != Found || row.Record.Pos != 11 {
		t.Errorf("got %+v", row)
	}
}

func TestAReadThatAnEarlierReleaseBeganCountsOnce(t *testing.T) {
	counts, cut := New(placedPanel(t)), Molecule{Open: true, ID: Key("1"), Reads: []calls.Read{readOf("a")}}
	begun := &Part{Panel: "released", Hits: hitsOf("", "", "v0_alt", 0, 2)}
	again := placedPart(Molecule{Reads: cut.Reads}, cut)
	again.Replaced = []*Part{begun}
	counts.Add(&Part{Panel: "released", Hits: hitsOf("", "", "v0_alt", 5, 1)})
	for i, part := range []*Part{begun, placedPart(cut), again} {
		counts.Add(part)
		if row := counts.Find(Sample{}, ByMotif, "v0_alt", Thresholds{}); row.Reads != 3 || row.SiteReads != 3 {
			t.Errorf("after part %d, three reads give %+v", i, row)
		}
	}
}

func TestManyReadsOnLittleOfATargetArePartial(t *testing.T) {
	for stride, want := range map[int32]Status{1: Partial, 40: Found} {
		counts, part := New(placedPanel(t)), placedPart()
		part.Hits = hitsOf("", "", "genome", 0, 20)
		for i := range int32(20) {
			read := calls.Read{Placements: []calls.Placement{{Begin: i * stride, End: i*stride + 150, Identity: calls.FullIdentity}}}
			part.Molecules = append(part.Molecules, Molecule{Reads: []calls.Read{read}})
		}
		counts.Add(part)
		for kind, name := range map[Kind]string{ByMotif: "genome", ByTarget: "virus"} {
			if row := counts.Find(Sample{}, kind, name, Thresholds{Reads: 10}); row.Status != want || row.Depth != 3 || row.BestSequence != "genome" {
				t.Errorf("reads %d bases apart give %+v", stride, row)
			}
		}
	}
}

func TestAWindowForgetsCallsAndHits(t *testing.T) {
	counts, began := New(placedPanel(t)), time.Unix(1e9, 0)
	counts.Window = time.Minute
	for i := range uint64(3) {
		part := placedPart(Molecule{Reads: []calls.Read{readOf("a")}})
		part.Hits, part.Time = hitsOf("", "", "genome", i, 1), began.Add(time.Duration(i)*20*time.Second)
		counts.Add(part)
	}
	for i, want := range []int64{3, 2, 1, 0} {
		counts.Expire(began.Add(time.Duration(50+20*i) * time.Second))
		alt, target := counts.Find(Sample{}, ByMotif, "v0_alt", Thresholds{}), counts.Find(Sample{}, ByTarget, "virus", Thresholds{})
		if alt.Reads != want || target.Reads != want || counts.Cells() != 2*int(want) {
			t.Errorf("want %d reads, got %+v and %+v", want, alt, target)
		}
	}
}

func TestDoubtLeavesAnImprobableAltUnsure(t *testing.T) {
	counts := New(placedPanel(t))
	m := Molecule{Reads: []calls.Read{readOf("aar")}, Probs: []float64{0.1, 0.9}}
	m.Doubt(counts.Panel().Layout, func(prob float64) bool { return prob > 0.5 })
	counts.Add(placedPart(m))
	if rows := rowsOf(counts); rows["{  0} v0"].Reads != 0 || rows["{  0} v1_alt"].Reads != 1 || rows["{  0} v2_ref"].Reads != 1 {
		t.Errorf("got %v", rows)
	}
}

func FuzzParseMolecule(f *testing.F) {
	m := Molecule{Open: true, ID: 7, Reads: []calls.Read{readOf("aor"), readOf("r")}, Probs: []float64{0.5}}
	f.Add(m.Append(nil))
	panel := placedPanel(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		m, _, err := ParseMolecule(data)
		if err != nil {
			return
		}
		once := m.Append(nil)
		again, rest, err := ParseMolecule(once)
		if err != nil || len(rest) > 0 || !bytes.Equal(again.Append(nil), once) {
			t.Errorf("%+v became %+v (%v)", m, again, err)
		}
		m.Doubt(panel.Layout, func(prob float64) bool { return prob > 0.5 })
		New(panel).Add(placedPart(m))
	})
}
