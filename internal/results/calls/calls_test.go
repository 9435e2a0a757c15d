package calls

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

const steps = 120

func randomLayout(t testing.TB, random *rand.Rand) *Layout {
	d := Description{Sites: make([]string, 10), Targets: make([]Target, 1), Sequences: []Sequence{{Length: 500}, {Length: 9000, Homolog: 1, Offset: -70}}}
	for alt := range int32(15) {
		d.Alts = append(d.Alts, Alt{Site: alt % 10})
	}
	span := func(begin int32) Span { return Span{begin, begin + 1 + random.Int32N(1+random.Int32N(20))} }
	for begin := int32(0); begin < steps; begin += random.Int32N(5) {
		alt := random.Int32N(15)
		r := Record{Span: span(begin), Slack: random.Int32N(3), Site: d.Alts[alt].Site, Alt: alt}
		if random.IntN(8) == 0 {
			r.Rest = []Span{span(r.End + 5)}
		}
		d.Records = append(d.Records, r)
	}
	layout, err := NewLayout(d)
	if err != nil {
		t.Fatal(err)
	}
	return layout
}

func randomRead(random *rand.Rand, l *Layout) (r Read) {
	for at := random.Int32N(steps); at < steps && random.IntN(8) > 0; at += random.Int32N(3) {
		s := Stretch{Span{at, at + 1 + random.Int32N(25)}, random.IntN(4) == 0}
		r.Stretches, at = append(r.Stretches, s), s.End
	}
	for record := range l.described.Records {
		if random.IntN(60) == 0 {
			r.Spelled = append(r.Spelled, int32(record))
		}
	}
	if begin := random.Int32N(400); random.IntN(2) == 0 {
		r.Placements = []Placement{{random.Int32N(2), begin, begin + 1 + random.Int32N(99), 9000 * random.Int32N(2)}}
	}
	return r
}

// plainVerdict looks at each step of a record.
func plainVerdict(record *Record, read *Read) Verdict {
	verdict, slack := HasRef, record.Slack
	for _, span := range append([]Span{record.Span}, record.Rest...) {
		for step := span.Begin; step < span.End; step++ {
			i := slices.IndexFunc(read.Stretches, func(s Stretch) bool { return s.Begin <= step && step < s.End })
			switch {
			case i >= 0 && read.Stretches[i].Differs:
				verdict = HasOther
			case i >= 0:
			case slack == 0 || step == span.Begin || step == span.End-1:
				return Unsure
			default:
				slack--
			}
		}
		slack = 0
	}
	return verdict
}

func plainMolecule(l *Layout, reads []Read) (records, sites map[int32]Verdict) {
	records, sites = map[int32]Verdict{}, map[int32]Verdict{}
	alts := map[int32]bool{}
	for i := range l.described.Records {
		said := map[Verdict]bool{}
		for _, read := range reads {
			verdict := plainVerdict(&l.described.Records[i], &read)
			if slices.Contains(read.Spelled, int32(i)) {
				verdict = HasAlt
			}
			said[verdict] = true
		}
		delete(said, Unsure)
		if len(said) == 1 {
			records[int32(i)] = slices.Collect(maps.Keys(said))[0]
			alts[l.described.Records[i].Alt] = alts[l.described.Records[i].Alt] || said[HasAlt]
		}
	}
	maps.DeleteFunc(records, func(i int32, v Verdict) bool { return v != HasAlt && alts[l.described.Records[i].Alt] })
	for i, verdict := range records {
		sites[l.described.Records[i].Site] = max(sites[l.described.Records[i].Site], verdict)
	}
	return records, sites
}

func TestVerdictsAndTheirSumsEqualAPlainRestatement(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 0))
		layout := randomLayout(t, random)
		judge, pileup := NewJudge(layout), NewPileup(layout)
		wanted := func(site int32) bool { return seed%4 > 0 || site%3 > 0 }
		if seed%4 == 0 {
			judge.Narrow(wanted)
		}
		var sums [10][HasAlt + 1]int64
		for range 20 {
			reads := []Read{randomRead(random, layout), randomRead(random, layout), randomRead(random, layout)}[random.IntN(3):]
			got := judge.Molecule(reads...)
			pileup.Add(got, 1)
			records, sites := plainMolecule(layout, reads)
			maps.DeleteFunc(records, func(record int32, _ Verdict) bool { return !wanted(layout.described.Records[record].Site) })
			maps.DeleteFunc(sites, func(site int32, _ Verdict) bool { return !wanted(site) })
			for record := range int32(len(layout.sites)) {
				if got.records.at(record) != records[record] {
					t.Fatalf("seed %d: got %v, want %v", seed, got.records, records)
				}
			}
			for site, call := range got.Sites {
				if call.Verdict != sites[site] || got.AtSite(site) != sites[site] || records[call.At] == Unsure {
					t.Fatalf("seed %d: site %d has %v, want %v", seed, site, call, sites)
				}
				sums[site][call.Verdict]++
				delete(sites, site)
			}
			if len(sites) > 0 {
				t.Fatalf("seed %d: %v are missing", seed, sites)
			}
		}
		for site, sum := range sums {
			if ref, called := pileup.Site(int32(site)); ref != sum[HasRef] || called != sum[HasRef]+sum[HasOther]+sum[HasAlt] {
				t.Fatalf("seed %d: site %d has %d of %d, want %v", seed, site, ref, called, sum)
			}
		}
	}
}

func TestAPileupAddsUpTakesAwayAndIsStored(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	layout := randomLayout(t, random)
	judge, pileup := NewJudge(layout), NewPileup(layout)
	var reads []Read
	for range 300 {
		reads = append(reads, randomRead(random, layout))
		pileup.Add(judge.Molecule(reads[len(reads)-1]), 1)
	}
	snapshot, stored := pileup.Clone(), pileup.Append(nil)
	for _, read := range reads {
		pileup.Add(judge.Molecule(read), -1)
	}
	if c := pileup.Alt(3); c.Reads+c.Ref+c.Other != 0 || pileup.Target(0) != (Coverage{Best: -1}) || slices.Max(pileup.Depths(1, 50, true)) != 0 {
		t.Errorf("after taking all away there is %+v and %+v", c, pileup.Target(0))
	}
	if parsed, err := ParsePileup(layout, stored); err != nil || !reflect.DeepEqual(parsed, snapshot) {
		t.Errorf("the stored pileup differs from its snapshot: %v", err)
	}
}

func TestOverlappingMatesAddToTheDepthOnce(t *testing.T) {
	layout := randomLayout(t, rand.New(rand.NewPCG(1, 0)))
	pileup := NewPileup(layout)
	pileup.Add(NewJudge(layout).Molecule(Read{Placements: []Placement{{0, 100, 250, 9900}}}, Read{Placements: []Placement{{Sequence: 0}, {0, 0, 150, 9900}}}), 1)
	if got, want := pileup.Sequence(0), (Coverage{Breadth: 0.5, Depth: 0.5, Identity: 0.99, Spread: true}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestATiedMateDoesNotHideTheOther(t *testing.T) {
	layout, err := NewLayout(Description{Targets: make([]Target, 1), Sequences: []Sequence{{Length: 500}}})
	if err != nil {
		t.Fatal(err)
	}
	pileup := NewPileup(layout)
	pileup.Add(NewJudge(layout).Molecule(Read{Placements: []Placement{{0, 0, 250, Tied}}}, Read{Placements: []Placement{{0, 250, 500, 9900}}}), 1)
	if own, all := pileup.Sequence(0), pileup.Target(0); own.Breadth != 0.5 || all.Breadth != 1 || all.Identity != 0.99 {
		t.Errorf("the sequence has %+v, and its target %+v", own, all)
	}
}

func TestDamagedHomologsAreRefused(t *testing.T) {
	for _, last := range []Sequence{{Homolog: 3}, {Homolog: -1}, {Homolog: 1}, {Homolog: 2, Offset: 500}, {Homolog: 2, Offset: -500}, {Homolog: 2, Target: 1}, {Homolog: 2, Digests: []byte{1}}} {
		last.Length = 500
		d := Description{Targets: make([]Target, 2), Sequences: []Sequence{{Length: 500}, {Length: 500, Homolog: 1}, last}}
		if _, err := NewLayout(d); err == nil {
			t.Errorf("%+v was accepted", last)
		}
	}
}

func TestTheStoredFormOfARead(t *testing.T) {
	read := Read{Spelled: []int32{3, 200}, Stretches: []Stretch{{Span{10, 20}, false}, {Span{21, 22}, true}}, Placements: []Placement{{1, 5, 15, 9999}}}
	want := []byte{2, 3, 0xc5, 1, 2, 10, 20, 1, 3, 1, 1, 5, 10, 0x8f, 0x4e}
	got, rest, err := ParseRead(append(want, 7))
	if !bytes.Equal(read.Append(nil), want) || !reflect.DeepEqual(got, read) || len(rest) != 1 || err != nil {
		t.Errorf("wrote %x, and read %+v, %v", read.Append(nil), got, err)
	}
}

// Stored bytes may be damaged, or be of another layout.
func FuzzStoredForms(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 0))
	layout := randomLayout(f, random)
	for range 5 {
		read, pileup := randomRead(random, layout), NewPileup(layout)
		pileup.Add(NewJudge(layout).Molecule(read), 1)
		f.Add(read.Append(nil))
		f.Add(pileup.Append(nil))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		pileup, err := ParsePileup(layout, data)
		if err != nil {
			pileup = NewPileup(layout)
		}
		read, _, err := ParseRead(data)
		if err == nil {
			pileup.Add(NewJudge(layout).Molecule(read, read), 1)
			if again, _, _ := ParseRead(read.Append(nil)); !reflect.DeepEqual(again, read) {
				t.Errorf("%+v comes back as %+v", read, again)
			}
		}
		pileup.Target(0)
		pileup.Alt(0)
	})
}
