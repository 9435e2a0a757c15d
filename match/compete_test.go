package match_test

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

// drawRivals makes a panel of near copies, at a few sites.
func (tr *trial) drawRivals(longest int) {
	tr.drawMotifs(longest, 0)
	tr.motifs = tr.motifs[:min(3, len(tr.motifs))]
	for i := range len(tr.motifs) {
		for range tr.IntN(4) {
			sequence := []byte(tr.motifs[i].Sequence)
			sequence[tr.IntN(len(sequence))] = oneOf(tr, []byte(tr.alphabet)...)
			cut := oneOf(tr, 0, 0, 1, len(sequence)/2) % len(sequence)
			sequence = oneOf(tr, sequence[cut:], sequence[:len(sequence)-cut], append(sequence[cut:], tr.drawSequence(1+cut/2, false)...))
			tr.motifs = append(tr.motifs, motif.Motif{Name: fmt.Sprint("m", len(tr.motifs)), Sequence: string(sequence)})
		}
	}
}

// isCopy reports whether a motif gives way to an identical one.
func (tr *trial) isCopy(m motif.Motif) bool {
	spelling := func(m motif.Motif) string { return strings.ReplaceAll(m.Sequence, "u", "T") }
	first := slices.IndexFunc(tr.motifs, func(other motif.Motif) bool {
		return !other.Allele && other.Site == m.Site && spelling(other) == spelling(m)
	})
	return tr.options.Best && tr.options.MinConfidence >= 0 && !m.Allele && tr.motifs[first].Name != m.Name
}

// compete applies the rule, as the manual states it, to hits that did not compete.
func (tr *trial) compete(plain []match.Hit) (kept []match.Hit) {
	motifs := make(map[string]motif.Motif)
	for _, m := range tr.motifs {
		motifs[m.Name] = m
	}
	plain = slices.DeleteFunc(slices.Clone(plain), func(h match.Hit) bool { return tr.isCopy(motifs[h.Motif]) })
	competes := func(h *match.Hit) bool { return tr.options.Best || motifs[h.Motif].Allele }
	for _, hit := range plain {
		if !competes(&hit) {
			kept = append(kept, hit)
			continue
		}
		rivals := make(map[string]float64)
		for _, other := range plain {
			shared, shorter := min(hit.End, other.End)-max(hit.Start, other.Start)+1, min(hit.End-hit.Start, other.End-other.Start)+1
			if 2*shared > shorter && other.Record == hit.Record && other.Motif != hit.Motif && competes(&other) && motifs[other.Motif].Site == motifs[hit.Motif].Site {
				rivals[other.Motif] = max(rivals[other.Motif], other.Prob)
			}
		}
		sum := hit.Prob + 1/tr.options.Z
		for _, probability := range rivals {
			sum += probability
		}
		hit.Confidence, hit.Site = hit.Prob/sum, motifs[hit.Motif].Site
		if hit.Confidence >= tr.options.MinConfidence*(1-1e-9) {
			kept = append(kept, hit)
		}
	}
	return kept
}

// checkCompetition compares the hits of every setup with what the rule makes of plain ones, and counts them.
func (tr *trial) checkCompetition(t *testing.T, plain []match.Hit) int {
	t.Helper()
	got, want := tr.agreedHits(t), tr.compete(plain)
	if !slices.EqualFunc(got, want, func(a, b match.Hit) bool {
		alike := near(a.Prob, b.Prob) && near(a.Confidence, b.Confidence)
		a.Prob, a.Confidence = b.Prob, b.Confidence
		return alike && a == b
	}) {
		t.Fatalf("%v: got %d hits, want %d\n got %.600v\nwant %.600v", tr, len(got), len(want), fmt.Sprint(got), fmt.Sprint(want))
	}
	return len(got)
}

func TestCompetition(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		longest := oneOf(tr, 6, 12, 24, 40)
		tr.drawText(longest + oneOf(tr, 10, 150, 500))
		tr.records = tr.records[:min(2, len(tr.records))]
		tr.drawZ()
		tr.options.Gaps, tr.options.Z = tr.IntN(2) == 0, oneOf(tr, tr.options.Z, 1e4, 1e7)
		tr.drawRivals(longest)
		if !tr.options.Gaps && !slices.ContainsFunc(tr.motifs, func(m motif.Motif) bool { return m.Len() < 3 }) {
			tr.options.Mismatches = tr.IntN(3)
		}
		plain := tr.scan(t, naiveSetup())
		tr.options.Best, tr.options.MinConfidence = tr.IntN(3) > 0, oneOf(tr, -1, -1, 0.3, 0.5, 0.9)
		for i := range tr.motifs {
			tr.motifs[i].Site, tr.motifs[i].Allele = oneOf(tr, "", "", "", "a", "b"), tr.IntN(4) > 0
		}
		return tr.checkCompetition(t, plain)
	})
}

// With AutoZ each motif must give the hits that it gives alone at its own z, which its confidence shows.
func TestAutoZGivesEachMotifItsOwnThreshold(t *testing.T) {
	eachTrial(t, func(t *testing.T, tr *trial) int {
		tr.drawText(300)
		tr.options = match.Options{AutoZ: true, Gaps: tr.IntN(2) == 0}
		tr.drawMotifs(oneOf(tr, 20, 40), 0)
		got, panel := tr.agreedHits(t), tr.motifs
		var want []match.Hit
		for i, z := range compile(t, panel, tr.options).Thresholds() {
			tr.motifs, tr.options.AutoZ, tr.options.Z = panel[i:i+1], false, z
			want = append(want, tr.scan(t, naiveSetup())...)
		}
		slices.SortFunc(want, inReportOrder)
		if !slices.Equal(got, want) {
			t.Fatalf("%v: %d hits together, and %d one by one", tr, len(got), len(want))
		}
		return len(got)
	})
}

// Fingerprints hold these values, so they must never change.
func TestAutoZ(t *testing.T) {
	mixed := []motif.Motif{{Name: "a", Sequence: strings.Repeat("A", 24)}, {Name: "b", Sequence: strings.Repeat("A", 56)}}
	for _, c := range []struct {
		motifs []motif.Motif
		best   bool
		want   float64
	}{
		{randomPanel(1, 6), false, 100},
		{randomPanel(96, 24), true, 1.7e8},
		{randomPanel(20, 31), true, 4.1e10},
		{randomPanel(96, 56), true, 1.5e19},
		{randomPanel(100_000, 20), true, 1100},
		{randomPanel(1, 2000), false, 1e300},
		{sequences(strings.Repeat("AN", 24)), false, 1.7e8},
		{mixed, false, 1.5e19},
		{mixed, true, 1.7e8},
	} {
		if got := compile(t, c.motifs, match.Options{AutoZ: true, Best: c.best}).Thresholds()[len(c.motifs)-1]; got != c.want {
			t.Errorf("%d motifs of %d: got %g, want %g", len(c.motifs), c.motifs[0].Len(), got, c.want)
		}
	}
}

func TestFingerprintCoversCompetitionOnlyWhereItIsUsed(t *testing.T) {
	plain, labelled := sequences("GAATTC", "GATTTC"), sequences("GAATTC", "GATTTC")
	labelled[0].Site, labelled[0].Target = "a", "b"
	of := func(motifs []motif.Motif, o match.Options) string { return compile(t, motifs, o).Fingerprint() }
	if of(plain, match.Options{}) != of(labelled, match.Options{MinConfidence: 0.5}) {
		t.Error("labels that take no effect change the fingerprint")
	}
	all := []string{
		of(plain, match.Options{Z: 100}), of(plain, match.Options{Z: 100, Best: true}), of(labelled, match.Options{Z: 100, Best: true}),
		of(plain, match.Options{Z: 100, Best: true, MinConfidence: 0.5}), of(plain, match.Options{Best: true}),
		of(plain, match.Options{Ends: match.Ends{First: 9}}), of(plain, match.Options{Ends: match.Ends{Last: 9}}),
	}
	slices.Sort(all)
	if len(slices.Compact(slices.Clone(all))) != len(all) {
		t.Errorf("some searches share a fingerprint: %q", all)
	}
	checkGolden(t, "testdata/fingerprint-sites-v1.txt", of(labelled, match.Options{Best: true, Ends: match.Ends{First: 150}}))
}

func checkGolden(t *testing.T, path, got string) {
	t.Helper()
	if want, err := os.ReadFile(path); err != nil || got != strings.TrimSpace(string(want)) {
		t.Errorf("%s: got %s, want %s (%v)", path, got, want, err)
	}
}

func TestCompetingHitJSON(t *testing.T) {
	want := match.Hit{Record: "r", Motif: "K76T_alt", Strand: match.Plus, Start: 1, End: 3, Prob: 0.5, Matched: "ACA", Pattern: "ACA", Source: "a.fq", Sample: "a", Confidence: 0.98, Site: "K76T", Target: "crt"}
	line := want.AppendJSON(nil)
	checkGolden(t, "testdata/hits-sites-v1.jsonl", string(line))
	var got match.Hit
	if err := json.Unmarshal(line, &got); err != nil || got != want {
		t.Errorf("read %+v, %v", got, err)
	}
}

func TestWarningsOfLookalikes(t *testing.T) {
	const a, substituted, deleted = "GATTACAGCTTGACCATGCA", "GATTACAGCATGACCATGCA", "GATTACAGCTGACCATGCA"
	targeted := sequences(a, substituted)
	targeted[0].Target, targeted[1].Target = "x", "x"
	apart := sequences(a, substituted)
	apart[0].Site = "x"
	for _, others := range []int{0, 5000} {
		for _, c := range []struct {
			motifs  []motif.Motif
			options match.Options
			want    string
		}{
			{sequences(a, substituted), match.Options{}, `"` + a + `" and "` + substituted + `" differ at only one position, so .* Options.Best`},
			{sequences(a, reverseComplement(substituted)), match.Options{}, "opposite strands"},
			{sequences(a, reverseComplement(substituted)), match.Options{ForwardOnly: true}, "^$"},
			{sequences(a, substituted), match.Options{Z: 10}, "^$"},
			{sequences(a, substituted), match.Options{Z: 10, Mismatches: 1}, "only one position"},
			{sequences(a, "C"+substituted[1:]), match.Options{}, "^$"},
			{sequences(a, "C"+substituted[1:]), match.Options{Z: 1e4}, "only 2 positions"},
			{sequences(a, deleted), match.Options{}, "^$"},
			{sequences(a, deleted), match.Options{Gaps: true}, "only one position"},
			{sequences(a, substituted), match.Options{Best: true}, "^$"},
			{apart, match.Options{Best: true, Z: 100}, "give them one site"},
			{targeted, match.Options{}, "^$"},
			{sequences(a, reverseComplement(a)), match.Options{Best: true}, "same sequence .* gives neither"},
		} {
			got := strings.Join(compile(t, append(randomPanel(others, 20), c.motifs...), c.options).Warnings(), "\n")
			if !regexp.MustCompile(c.want).MatchString(got) {
				t.Errorf("%d others, %+v: got %q, want %q", others, c.options, got, c.want)
			}
		}
	}
}

func BenchmarkWarnings(b *testing.B) {
	flanked := randomPanel(100_000, 24)
	for i := range flanked {
		flanked[i].Sequence = "GCTTGGGTGTTTAACC" + flanked[i].Sequence + "GTTTTCGCATTTATCG"
	}
	for name, panel := range map[string][]motif.Motif{"31-mers": randomPanel(100_000, 31), "flanked": flanked} {
		b.Run(name, func(b *testing.B) {
			matcher := compile(b, panel, match.Options{Z: 1e7, Gaps: true})
			for b.Loop() {
				matcher.Warnings()
			}
		})
	}
}
