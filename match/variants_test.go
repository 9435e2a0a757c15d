package match_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
)

// reference returns a gene with short tandem repeats, and the rest of a genome, which holds near copies of its parts.
func (tr *trial) reference() (gene, rest string) {
	for len(gene) < 1500 {
		gene += tr.bases(20+tr.IntN(120)) + strings.Repeat(tr.bases(1+tr.IntN(3)), 2+tr.IntN(5))
	}
	for range 2 {
		from := tr.IntN(1000)
		part := tr.diverged(gene[from:from+500], 15+tr.IntN(15))
		if tr.IntN(2) == 0 {
			part = simulate.ReverseComplement(part)
		}
		rest += tr.bases(oneOf(tr, 100, 1500)) + part
	}
	return gene, rest + tr.bases(100)
}

func (tr *trial) variantAt(reference string, at int) listed {
	v := listed{at: at, ref: reference[at : at+1]}
	switch length := oneOf(tr, 1, 1, 2, 3, 9, 30, 70, 120); tr.IntN(5) {
	case 0:
		v.alt = v.ref + tr.bases(length)
	case 1:
		v.ref, v.alt = reference[at:at+1+length], v.ref
	case 2:
		v.ref = reference[at : at+3]
		v.alt = tr.otherBase(v.ref[0]) + tr.bases(1) + tr.otherBase(v.ref[2])
	default:
		v.alt = tr.otherBase(v.ref[0])
	}
	return v
}

func tiles(molecule string, length, step int) (reads []string) {
	for at := 0; at+length <= len(molecule); at += step {
		reads = append(reads, molecule[at:at+length])
	}
	return reads
}

func TestAPlantedHaplotypeComesBack(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		gene, rest := tr.reference()
		reference := gene + rest
		var variants, planted []listed
		for at := 150; at < len(gene)-250; at += 40 + tr.IntN(100) {
			own := tr.variantAt(reference, at)
			planted = append(planted, own)
			// One in four is not listed, and each has listed neighbours that the sample lacks.
			if tr.IntN(4) > 0 {
				variants = append(variants, own)
			}
			for range 6 {
				variants = append(variants, tr.variantAt(reference, at-8+tr.IntN(16)))
			}
			at = own.end()
		}
		for i := range variants {
			variants[i].name = fmt.Sprint("v", i)
		}
		matcher := compileFiles(t, filesOf(reference, variants), nil, match.Options{})
		pileup := placeAll(t, matcher.WithoutReference(), sureReads(tiles(applied(reference, planted...), oneOf(tr, 150, 250, 900), 7)...)).pileup()
		found := 0
		for i, v := range variants {
			carried := slices.ContainsFunc(planted, func(own listed) bool { return applied(reference, own) == applied(reference, v) })
			// A part of an allele that is not listed is spelled too.
			partly := slices.ContainsFunc(planted, func(own listed) bool {
				return len(own.ref) == len(own.alt) && len(v.ref) == len(v.alt) && applied(reference, own)[v.at:v.end()] == v.alt
			})
			counts := pileup.Alt(int32(i))
			switch {
			case carried && (counts.Reads < 5 || 10*counts.Ref > counts.Reads):
				t.Errorf("%v is carried, but has %+v", v, counts)
			// A read that ends inside an allele which is not listed can spell another by chance.
			case !carried && !partly && counts.Reads > 2:
				t.Errorf("%v is not carried, but has %+v; planted %v", v, counts, planted)
			case carried:
				found++
			}
		}
		return found
	})
}

// plainVerdicts restates the rule for a read without insertions or deletions: try every place on both strands,
// and at the best one take each base that is sure enough. It is unsure of a read that has a second place nearly as good.
func plainVerdicts(reference string, variants []listed, read simulate.Read) (verdicts map[string]calls.Verdict, at int) {
	best, second := math.Inf(1), math.Inf(1)
	var bases string
	var qualities []byte
	for _, minus := range []bool{false, true} {
		strand, theirs := string(read.Bases), slices.Clone(read.Qualities)
		if minus {
			strand = simulate.ReverseComplement(strand)
			slices.Reverse(theirs)
		}
		for from := range len(reference) - len(strand) + 1 {
			cost := 0.0
			for i := 0; i < len(strand) && cost < second; i++ {
				if strand[i] != reference[from+i] {
					cost += min(math.Log(3*(math.Pow(10, float64(theirs[i]-'!')/10)-1)), 7)
				}
			}
			second = min(second, max(best, cost))
			if cost < best {
				best, at, bases, qualities = cost, from, strand, theirs
			}
		}
	}
	if second-best < 15 {
		return nil, 0
	}
	verdicts = map[string]calls.Verdict{}
	for _, v := range variants {
		i := v.at - at
		switch {
		case i < 4 || i >= len(bases)-4 || qualities[i] < '!'+7:
		case bases[i] == v.ref[0]:
			verdicts[v.name] = calls.HasRef
		case bases[i] == v.alt[0]:
			verdicts[v.name] = calls.HasAlt
		case qualities[i] >= '!'+22:
			verdicts[v.name] = calls.HasOther
		}
	}
	return verdicts, at
}

func TestCallsEqualAPlainRestatement(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		gene := tr.bases(700)
		reference := gene + tr.bases(oneOf(tr, 50, 1300)) + tr.diverged(gene[100:600], 19) + tr.bases(50)
		var variants []listed
		for at := 20; at < len(gene); at += 1 + tr.IntN(12) {
			variants = append(variants, listed{fmt.Sprint("v", at), at, gene[at : at+1], tr.otherBase(gene[at])})
		}
		var reads []simulate.Read
		for i := range 8 {
			bases := tr.diverged(reference[tr.IntN(len(reference)-120):][:120], 25+tr.IntN(30))
			if i%2 == 0 {
				bases = simulate.ReverseComplement(bases)
			}
			read := simulate.Read{Name: fmt.Sprint("r", i), Bases: []byte(bases)}
			for range bases {
				read.Qualities = append(read.Qualities, '!'+oneOf[byte](tr, 6, 7, 21, 22, 30, 30, 40, 40))
			}
			reads = append(reads, read)
		}
		got := placeAll(t, compileFiles(t, filesOf(reference, variants), nil, match.Options{}), simulate.FASTQ(reads...))
		compared := 0
		for i, read := range reads {
			want, at := plainVerdicts(reference, variants, read)
			verdicts := got.verdicts(i)
			// Near its ends a read may as well be explained by a gap or an adapter, so there it may be unsure.
			for _, v := range variants {
				if verdicts[v.name] == calls.Unsure && (v.at < at+14 || v.at >= at+120-14) {
					delete(want, v.name)
				}
			}
			if want != nil && !maps.Equal(verdicts, want) {
				t.Errorf("read %d at %d: got %v, want %v", i, at, verdicts, want)
			}
			compared += len(want)
		}
		return compared
	})
}

func TestHitsAgreeWithCallsAndWithTheirReads(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		gene, _ := tr.reference()
		var variants []listed
		for at := 0; at < len(gene)-130; at += 1 + tr.IntN(40) {
			variants = append(variants, tr.variantAt(gene, at))
			variants[len(variants)-1].name = fmt.Sprint("v", at)
		}
		library := simulate.Library{Profile: oneOf(tr, simulate.Illumina, simulate.Nanopore, simulate.R10), Genome: []byte(applied(gene, variants[tr.IntN(len(variants))])), Length: 400, Indels: true}
		reads := simulate.New(tr.Uint64()).Reads(library, 12)
		got := placeAll(t, compileFiles(t, filesOf(gene, variants), nil, match.Options{}), simulate.FASTQ(reads...))
		for i, read := range reads {
			want, named := got.verdicts(i), map[string]calls.Verdict{}
			maps.DeleteFunc(want, func(_ string, v calls.Verdict) bool { return v == calls.HasOther })
			for _, hit := range got.hits {
				if hit.Record != read.Name {
					continue
				}
				named[hit.Site] = map[string]calls.Verdict{hit.Site + "_ref": calls.HasRef, hit.Site + "_alt": calls.HasAlt}[hit.Motif]
				bases, steps := string(read.Bases[hit.Start-1:hit.End]), stepsOf(&hit)
				if hit.Strand == match.Minus {
					bases = simulate.ReverseComplement(bases)
				}
				fits := len(steps)-strings.Count(steps, "D") == len(bases) && len(steps)-strings.Count(steps, "I") == len(hit.Pattern)
				if hit.Matched != bases || bases == "" || !fits || hit.Prob <= 0 || hit.Confidence < 0.9 {
					t.Errorf("%+v does not describe %s", hit, bases)
				}
			}
			if !maps.Equal(named, want) {
				t.Errorf("read %d has the hits %v, and the calls %v", i, named, want)
			}
		}
		return len(got.hits)
	})
}

func TestWhatLiesBesideARecord(t *testing.T) {
	tr := &trial{Rand: rand.New(rand.NewPCG(5, 0))}
	g := tr.bases(200) + "GACTGCATCAGTCGATAGCTCAGTACGTCA" + tr.bases(3200)
	change := func(name string, at, length int, alt string) listed { return listed{name, at, g[at : at+length], alt} }
	snv, other := change("snv", 210, 1, "A"), change("", 210, 1, "C")
	long, far := change("long", 212, 301, g[212:213]), change("far", 212, 3001, g[212:213])
	const ref, alt, neither, unsure = calls.HasRef, calls.HasAlt, calls.HasOther, calls.Unsure
	for name, c := range map[string]struct {
		list []listed
		read string
		want []calls.Verdict
	}{
		"a base that is not listed":      {[]listed{snv}, applied(g, other)[130:280], []calls.Verdict{neither}},
		"an N":                           {[]listed{snv}, applied(g, change("", 210, 1, "N"))[130:280], []calls.Verdict{unsure}},
		"beside a deletion":              {[]listed{snv}, applied(g, snv, change("", 212, 6, ""))[130:280], []calls.Verdict{alt}},
		"beside a long deletion":         {[]listed{snv}, applied(g, snv, change("", 215, 300, ""))[130:280], []calls.Verdict{alt}},
		"under a deletion":               {[]listed{snv}, applied(g, change("", 190, 300, ""))[130:280], []calls.Verdict{neither}},
		"the longest allele wins":        {[]listed{snv, change("two", 210, 3, "ATA")}, applied(g, change("", 210, 3, "ATA"))[130:280], []calls.Verdict{neither, alt}},
		"one allele spelt two ways":      {[]listed{snv, change("codon", 209, 3, "AAT")}, applied(g, snv)[130:280], []calls.Verdict{alt, alt}},
		"a codon with a further change":  {[]listed{change("codon", 209, 3, "AAT")}, applied(g, change("", 209, 3, "AAC"))[130:280], []calls.Verdict{neither}},
		"two bases that change places":   {[]listed{change("del", 209, 2, "A")}, applied(g, change("", 210, 2, "TG"))[130:280], []calls.Verdict{neither}},
		"a deletion near a read's end":   {[]listed{change("del", 209, 10, "A")}, applied(g, change("", 210, 9, ""))[70:220], []calls.Verdict{alt}},
		"a junction":                     {[]listed{long, far}, applied(g, long)[130:280], []calls.Verdict{alt, neither}},
		"a junction near a read's end":   {[]listed{long}, applied(g, long)[78:228], []calls.Verdict{alt}},
		"a junction from the other side": {[]listed{far}, applied(g, far)[195:345], []calls.Verdict{alt}},
		"a junction that is a base off":  {[]listed{long}, applied(g, change("", 213, 302, ""))[130:280], []calls.Verdict{neither}},
		"no deletion":                    {[]listed{long, far}, g[130:280], []calls.Verdict{ref, ref}},
		"an adapter that spells the alt": {[]listed{change("two", 210, 2, "AG")}, g[100:210] + "AGATCGGAAGAGCACACGTC", []calls.Verdict{unsure}},
		"a short likeness":               {[]listed{snv}, tr.bases(60) + applied(g, snv)[195:226] + tr.bases(60), []calls.Verdict{unsure}},
	} {
		got := placeAll(t, compileFiles(t, filesOf(g, c.list), nil, match.Options{}), sureReads(c.read, c.read))
		for i, v := range c.list {
			if plus, minus := got.verdicts(0)[v.name], got.verdicts(1)[v.name]; plus != c.want[i] || minus != plus {
				t.Errorf("%s: %s is %d, and %d on the minus strand, want %d", name, v.name, plus, minus, c.want[i])
			}
		}
	}
}

// The gene is M K F W *, and the intron lies inside its F. TTT becomes TGC, so only one piece changes.
func TestADividedCodonIsCalledByReadsThatSpanItsIntron(t *testing.T) {
	for _, length := range []int{60, 400, 2500, 12_000} {
		sim := simulate.New(uint64(length))
		before, intron, after := string(sim.Genome(300)), string(sim.Genome(length)), string(sim.Genome(300))
		gene := func(piece string) string { return before + "ATGAAAT" + intron + piece + "TGGTAA" + after }
		files, said := filesOf(gene("TT"), nil), ""
		files.VCF = strings.NewReader("x:F3C")
		files.Annotation = strings.NewReader(fmt.Sprintf("g\t.\tCDS\t301\t307\t.\t+\t0\tID=x\ng\t.\tCDS\t%d\t%d\t.\t+\t2\tID=x\n", 308+length, 315+length))
		files.Warn = func(message string) { said += message }
		reads := sureReads(gene("GC"), gene("GC"), gene("TT"), gene("TC"), gene("GC")[320:])
		got := placeAll(t, compileFiles(t, files, nil, match.Options{}), reads)
		for i, want := range []calls.Verdict{calls.HasAlt, calls.HasAlt, calls.HasRef, calls.HasRef, calls.Unsure} {
			if verdict := got.verdicts(i)["x_F3C"]; verdict != want {
				t.Errorf("across %d bases, read %d is %d, want %d", length, i, verdict, want)
			}
		}
		if warned := strings.Contains(said, `an intron divides the codon of 1 change`); warned != (length > 100) {
			t.Errorf("across %d bases, the warnings are %q", length, said)
		}
	}
}

func TestAnExactCopyOfASiteIsWarnedOf(t *testing.T) {
	sim := simulate.New(1)
	gene := string(sim.Genome(600))
	reference := string(sim.Genome(500)) + gene + string(sim.Genome(4000)) + gene
	v := listed{"v", 800, gene[300:301], simulate.ReverseComplement(gene[300:301])}
	files, said := filesOf(reference, []listed{v}), ""
	files.Warn = func(message string) { said += message }
	got := placeAll(t, compileFiles(t, files, nil, match.Options{}), sureReads(reference[730:880], applied(reference, v)[730:880], applied(reference, v)[300:900]))
	if !strings.Contains(said, `exact copy of the surroundings of one site ("v" at "g" 5101-5700)`) {
		t.Errorf("the warnings are %q", said)
	}
	if len(got.hits) != 1 || got.hits[0].Record != "r2" || got.hits[0].Motif != "v_alt" {
		t.Errorf("got %+v, want only the read that reaches beyond the copy", got.hits)
	}
}

func TestPrimersSayNothing(t *testing.T) {
	g := string(simulate.New(1).Genome(600))
	left, right := listed{"left", 110, g[110:111], simulate.ReverseComplement(g[110:111])}, listed{"right", 290, g[290:291], simulate.ReverseComplement(g[290:291])}
	files := filesOf(g, []listed{left, right})
	files.Primers, files.PrimersName = strings.NewReader("g\t100\t124\ta_LEFT\t1\t+\ng\t280\t304\ta_RIGHT\t1\t-\n"), "p.bed"
	sample := applied(g, left, right)
	got := placeAll(t, compileFiles(t, files, nil, match.Options{}), sureReads(g[100:304], sample[100:304], sample[20:400], sample[20:120]))
	for i, want := range []map[string]calls.Verdict{{}, {}, {"left": calls.HasAlt, "right": calls.HasAlt}, {"left": calls.HasAlt}} {
		if !maps.Equal(got.verdicts(i), want) {
			t.Errorf("read %d has %v, want %v", i, got.verdicts(i), want)
		}
	}
}

func TestEveryKindOfReadFindsItsAlleles(t *testing.T) {
	tr := &trial{Rand: rand.New(rand.NewPCG(2, 0))}
	g := tr.bases(1500)
	planted := []listed{
		{"snv", 200, g[200:201], tr.otherBase(g[200])}, {"del", 400, g[400:407], g[400:401]},
		{"ins", 600, g[600:601], g[600:601] + "TCG"}, {"long", 800, g[800:1100], g[800:801]},
	}
	list := append(slices.Clone(planted), listed{"absent", 1300, g[1300:1301], tr.otherBase(g[1300])})
	matcher, sample := compileFiles(t, filesOf(g, list), nil, match.Options{}), applied(g, planted...)
	for profile, leastShare := range map[*simulate.Profile]float64{simulate.Illumina: 0.97, simulate.HiFi: 0.95, simulate.R10: 0.55, simulate.Nanopore: 0.4} {
		const reads = 150
		pileup := placeAll(t, matcher, simulate.FASTQ(simulate.New(1).Reads(simulate.Library{Profile: profile, Genome: []byte(sample), Length: len(sample), Indels: true}, reads)...)).pileup()
		for i, v := range list {
			c := pileup.Alt(int32(i))
			right, wrong := c.Reads, c.Ref
			if v.name == "absent" {
				right, wrong = wrong, right
			}
			t.Logf("%s, %s: %d right and %d wrong", profile.Name, v.name, right, wrong)
			if float64(right) < leastShare*reads || wrong > 3 {
				t.Errorf("%s, %s: %d right and %d wrong of %d", profile.Name, v.name, right, wrong, reads)
			}
		}
	}
	want := map[string]calls.Verdict{"snv": calls.HasAlt, "del": calls.HasAlt, "ins": calls.HasAlt, "long": calls.HasAlt, "absent": calls.HasRef}
	if got := placeAll(t, matcher, []byte(">contig\n"+strings.ToLower(sample)+"\n")).verdicts(0); !maps.Equal(got, want) {
		t.Errorf("an assembly has %v", got)
	}
}

func TestARelativeIsNotCalled(t *testing.T) {
	tr := &trial{Rand: rand.New(rand.NewPCG(3, 0))}
	g := tr.bases(900)
	snv := listed{"snv", 200, g[200:201], tr.otherBase(g[200])}
	relative := tr.diverged(g[100:185], 6) + applied(g, snv)[185:215] + tr.diverged(g[215:300], 6)
	file := sureReads(slices.Repeat([]string{relative}, 30)...)
	matcher := compileFiles(t, filesOf(g, []listed{snv}), nil, match.Options{})
	if hits := placeAll(t, matcher, file).hits; len(hits) > 0 {
		t.Errorf("got %d hits", len(hits))
	}
	if warning := matcher.WarningFor(firstChunk(t, file), false); !strings.Contains(warning, "lower Options.MinIdentity") {
		t.Errorf("the warning is %q", warning)
	}
	if got := placeAll(t, compileFiles(t, filesOf(g, []listed{snv}), nil, match.Options{MinIdentity: 0.8}), file).pileup().AltReads(0); got != 30 {
		t.Errorf("a lower identity gives %d reads", got)
	}
}
