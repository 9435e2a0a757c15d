package place

import (
	"bytes"
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/simulate"
)

var trials = flag.Int("trials", 150, "random cases in each property test")

func trialCount() int {
	if testing.Short() {
		return *trials / 5
	}
	return *trials
}

func eachSeed(t *testing.T, property func(t *testing.T, random *rand.Rand)) {
	for seed := range uint64(trialCount()) {
		if !t.Run(fmt.Sprint("seed", seed), func(t *testing.T) { property(t, rand.New(rand.NewPCG(seed, 1))) }) {
			return
		}
	}
}

func randomBases(random *rand.Rand, n int) string {
	return string(simulate.New(random.Uint64()).Genome(n))
}

// mutated substitutes, inserts or deletes at about one base in so many.
func mutated(random *rand.Rand, bases string, every int) string {
	var out []byte
	for _, base := range []byte(bases) {
		switch random.IntN(3 * every) {
		case 0:
			out = append(out, "ACGT"[random.IntN(4)])
		case 1:
			out = append(out, base, "ACGT"[random.IntN(4)])
		case 2:
		default:
			out = append(out, base)
		}
	}
	return string(out)
}

func randomQualities(random *rand.Rand, n, poorest int) []byte {
	qualities := make([]byte, n)
	for i := range qualities {
		qualities[i] = byte('!' + poorest + random.IntN(41-poorest))
	}
	return qualities
}

func testRules(owners ...int32) Rules {
	return Rules{Model: NewModel(6 * Nat), Owners: owners, Sure: 60 * Nat, MinIdentity: 0.8, MinConfidence: 0.9}
}

// plainAnchors compares every fragment with every position of both strands.
func plainAnchors(x *Index, read string) (anchors []anchor) {
	for _, minus := range []bool{false, true} {
		strand := strings.ReplaceAll(strings.ToUpper(read), "N", "n")
		if minus {
			strand = strings.ReplaceAll(simulate.ReverseComplement(strand), "\x00", "n")
		}
		for _, t := range plainFragments(x) {
			for q := range len(strand) - x.k + 1 {
				if strand[q:q+x.k] != string(x.Text[t:t+x.k]) {
					continue
				}
				before, after := 0, 0
				for before < q && strand[q-before-1] == x.Text[t-before-1] {
					before++
				}
				for q+after < len(strand) && strand[q+after] == x.Text[t+after] {
					after++
				}
				anchors = append(anchors, anchor{int32(t - before), int32(q - before), int32(before + after), minus})
			}
		}
	}
	slices.SortFunc(anchors, func(a, b anchor) int { return cmp.Compare(a.key(), b.key()) })
	return slices.Compact(anchors)
}

func plainFragments(x *Index) (positions []int) {
	for s := range len(x.starts) - 1 {
		begin, end := x.Bounds(s)
		at := begin
		for piece := range bytes.SplitSeq(x.Text[begin:end], []byte("N")) {
			for i := 0; i+x.k <= len(piece); i += x.stride {
				kmer := string(piece[i : i+x.k])
				if kmer[2:] != kmer[:x.k-2] && kmer[3:] != kmer[:x.k-3] {
					positions = append(positions, at+i)
				}
			}
			at += len(piece) + 1
		}
	}
	return positions
}

func TestAnchorsAreTheMatchesThatHoldAFragment(t *testing.T) {
	eachSeed(t, func(t *testing.T, random *rand.Rand) {
		gene := randomBases(random, 40+random.IntN(400))
		repeat := strings.Repeat(randomBases(random, 1+random.IntN(6)), 7)
		sequences := []string{gene + repeat + "N" + gene[:30], strings.ToLower(simulate.ReverseComplement(mutated(random, gene, 30))), "ACG"}
		read := randomBases(random, random.IntN(600)) + mutated(random, gene+repeat, 25) + "N" + strings.ToLower(gene[:random.IntN(40)])
		// Unknown bases make a panel large, and so its stride long, without making this test slow.
		sequences = append(sequences, strings.Repeat("N", []int{0, 0, 70_000, 70_000, 1 << 20}[random.IntN(5)]))
		p := NewPlacer(NewIndex(sequences), testRules())
		p.Place([]byte(gene), nil)
		p.Place([]byte(read), nil)
		if want := plainAnchors(p.index, read); !slices.Equal(p.anchors, want) {
			t.Errorf("got %v, want %v", p.anchors, want)
		}
	})
}

// plainScore fills the whole table, and tries a true gap of every length at each cell.
func plainScore(m *Model, read, qualities, text []byte, open bool) int32 {
	table := make([][]int32, len(read)+1)
	top := int32(dead)
	for i := range table {
		table[i] = make([]int32, len(text)+1)
		for j := range table[i] {
			best := int32(dead)
			switch {
			case i+j == 0:
				best = 0
			case i*j > 0 && read[i-1] == text[j-1]:
				best = table[i-1][j-1] + m.match[qualities[i-1]]
			case i*j > 0:
				best = table[i-1][j-1] + m.substituted(read[i-1], qualities[i-1], text[j-1])
			}
			for n := 1; n <= i; n++ {
				best = max(best, table[i-n][j]-m.Variant-gapStep*int32(n), table[i-1][j]-m.Miscall[qualities[i-1]])
			}
			for n := 1; n <= j; n++ {
				best = max(best, table[i][j-n]-m.Variant-gapStep*int32(n), table[i][j-1]-m.Deletion(qualities, i))
			}
			table[i][j] = best
			top = max(top, best-clipCost*int32(min(len(read)-i, 1)))
		}
	}
	if open {
		return top
	}
	return table[len(read)][len(text)]
}

func checkRuns(t *testing.T, runs []Run, read, text []byte) {
	t.Helper()
	for i, run := range runs {
		if run.Length <= 0 || !bytes.Equal(read[run.Q:run.EndQ()], text[run.T:run.EndT()]) {
			t.Fatalf("run %d of %v does not match", i, runs)
		}
		if g := Between(runs[max(i-1, 0)], run); i > 0 && (min(g.InRead, g.InText) < 0 || g.InRead+g.InText == 0) {
			t.Fatalf("run %d of %v does not follow the one before", i, runs)
		}
	}
}

func TestRealignerFindsTheBestScore(t *testing.T) {
	r := Realigner{Model: NewModel(7 * Nat)}
	eachSeed(t, func(t *testing.T, random *rand.Rand) {
		text := randomBases(random, 1+random.IntN(40))
		cut := random.IntN(len(text))
		read := []byte(mutated(random, text[:cut]+text[min(cut+random.IntN(9), len(text)):], 6))
		qualities := randomQualities(random, len(read), 2)
		for _, open := range []bool{false, true} {
			got, want := r.Align(read, qualities, []byte(text), 50, open), plainScore(r.Model, read, qualities, []byte(text), open)
			if got != want {
				t.Errorf("%s on %s, open %t: got %d, want %d", read, text, open, got, want)
			}
			checkRuns(t, r.Runs(nil, 0, 0), read, []byte(text))
			if narrow := r.Align(read, qualities, []byte(text), 2, open); narrow > want {
				t.Errorf("a narrow band gives %d, which is more than %d", narrow, want)
			}
			checkRuns(t, r.Runs(nil, 0, 0), read, []byte(text))
		}
	})
}

func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

func TestAPathHasAboutTheFewestEdits(t *testing.T) {
	eachSeed(t, func(t *testing.T, random *rand.Rand) {
		before, middle, after := randomBases(random, 40), randomBases(random, 600), randomBases(random, 40)
		read := before + mutated(random, middle, 8+random.IntN(20)) + after
		p := NewPlacer(NewIndex([]string{randomBases(random, 99) + before + middle + after}), testRules())
		placed := p.Place([]byte(read), nil)
		if len(placed) != 1 || placed[0].Runs[0].Q != 0 || placed[0].Last().EndQ() != len(read) {
			t.Fatalf("got %v, want one placement of the whole read", placed)
		}
		path, edits := placed[0], 0
		checkRuns(t, path.Runs, []byte(read), p.index.Text)
		for i, run := range path.Runs[1:] {
			g := Between(path.Runs[i], run)
			edits += max(g.InRead, g.InText)
		}
		// An anchor can hold on to a base that would be better spent.
		if fewest := editDistance(read, before+middle+after); edits < fewest || edits > fewest+3 {
			t.Errorf("the path has %d edits, and the fewest are %d", edits, fewest)
		}
		p.Polish(path, func(int, int) bool { return true })
		p.AlignLeft(path)
		checkRuns(t, path.Runs, []byte(read), p.index.Text)
	})
}

// The rule, plainly: align the read to every target in full, and take the best if it leads the others.
func TestTheWinnerIsTheBestOfFullAlignments(t *testing.T) {
	wins, ties := 0, 0
	eachSeed(t, func(t *testing.T, random *rand.Rand) {
		before, core, after := randomBases(random, 25), randomBases(random, 70), randomBases(random, 25)
		var sequences []string
		for range 4 {
			sequences = append(sequences, before+mutated(random, core, 50)+after)
		}
		source := sequences[random.IntN(4)]
		read := []byte(before + mutated(random, source[25:len(source)-25], 30) + after)
		qualities, rules := randomQualities(random, len(read), 8), testRules(0, 1, 2, 3)
		var scores []int32
		for _, s := range sequences {
			scores = append(scores, plainScore(rules.Model, read, qualities, []byte(s), false))
		}
		ranked, best := slices.Sorted(slices.Values(scores)), slices.Index(scores, slices.Max(scores))
		p := NewPlacer(NewIndex(sequences), rules)
		switch placed, lead := p.Place(read, qualities), ranked[3]-ranked[2]; {
		case len(placed) > 0 && placed[0].Sequence != best:
			t.Errorf("placed on %d, but the scores are %v", placed[0].Sequence, scores)
		case lead > 3*Nat && len(placed) != 1:
			t.Errorf("%d placements, but the scores are %v", len(placed), scores)
		case lead < 3*Nat/2 && (len(placed) > 0 || len(p.Ties) != 1):
			t.Errorf("%d placements and the ties %v, but the scores are %v", len(placed), p.Ties, scores)
		case len(placed) > 0:
			wins++
		default:
			ties++
		}
	})
	if min(wins, ties) < trialCount()/20 {
		t.Errorf("%d clear cases and %d ties are too few to show anything", wins, ties)
	}
}

func TestAMatchOfTheGuaranteedLengthIsAlwaysChained(t *testing.T) {
	eachSeed(t, func(t *testing.T, random *rand.Rand) {
		locus := randomBases(random, 3000)
		p := NewPlacer(NewIndex([]string{locus}), testRules())
		at := random.IntN(len(locus) - p.index.Guarantee())
		p.Place([]byte("N"+locus[at:at+p.index.Guarantee()]+"N"), nil)
		if len(p.chains) == 0 {
			t.Errorf("no chain for the bases from %d", at)
		}
	})
}

func TestAssembliesAreToldFromAlternatives(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	genome := randomBases(random, 150_000)
	for name, c := range map[string]struct {
		sequences []string
		want      bool
	}{
		"contigs":         {[]string{genome[:90_000], genome[90_000:149_000], genome[149_000:]}, true},
		"one genome":      {[]string{genome}, false},
		"segments":        {[]string{genome[:2300], genome[2300:3200]}, false},
		"strains":         {[]string{genome, mutated(random, genome[:100_000], 100)}, false},
		"distant strains": {[]string{genome[:50_000], genome[50_000:99_000], genome[99_000:]}, false},
	} {
		if got := IsAssembly(c.sequences); got != c.want {
			t.Errorf("%s: got %t", name, got)
		}
	}
}

func TestHomologsAreLinedUp(t *testing.T) {
	eachSeed(t, func(t *testing.T, random *rand.Rand) {
		gene, other := randomBases(random, 600+random.IntN(3000)), randomBases(random, 900)
		cut, added := random.IntN(200), random.IntN(200)
		sequences := []string{other, gene, mutated(random, gene, 100)[cut:], randomBases(random, added) + gene, other[:700], randomBases(random, 900)}
		want := []Homolog{{0, 0}, {1, 0}, {1, cut}, {1, -added}, {0, 0}, {5, 0}}
		got := Homologs(sequences)
		isNear := func(a, b Homolog) bool { return a.First == b.First && max(a.Offset-b.Offset, b.Offset-a.Offset) <= 20 }
		if !slices.EqualFunc(got, want, isNear) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestTheRightOneOfManyAllelesWins(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	gene := randomBases(random, 800)
	var alleles []string
	var owners, oneOther []int32
	for i := range int32(1500) {
		alleles, owners, oneOther = append(alleles, mutated(random, gene, 80)), append(owners, i), append(oneOther, i/1499)
	}
	alleles[1499] = alleles[0]
	x := NewIndex(alleles)
	each, grouped := NewPlacer(x, testRules(owners...)), NewPlacer(x, testRules(oneOther...))
	for i := 100; i < 1499; i += 50 {
		if placed := each.Place([]byte(mutated(random, alleles[i], 100)), nil); len(placed) != 1 || placed[0].Sequence != i {
			t.Errorf("a read of allele %d has %d placements, or the wrong one", i, len(placed))
		}
	}
	for at := 0; at < 700; at += 50 {
		if placed := grouped.Place([]byte(alleles[0][at:at+60]), nil); len(placed) > 0 {
			t.Errorf("the bases from %d are placed, though the last allele has them too and is of another target", at)
		}
	}
}
