package variant_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/match/variant"
	"github.com/motifwatch/motifwatch/window"
)

const (
	// Position 21 is the A between the two.
	before, after = "CCGTAGCTTGACGTGTTCAG", "GTCATCGCATGTATCGGATC"
	reference     = ">one a gene\n" + before + "A" + after + "\n>run\n" + before + "aaaaaaaaaaaaaaaaaaaa" + "CTGGACTCAGTTGCATGCCA\n>blank\nNNNNNNNNNNNNNNNNANNNNNNNNN\n"
	left, right   = "GCTTGACGTGTTCAG", "GTCATCGCATGTATC"
)

func read(ctx context.Context, vcf, fasta string) (motifs []motif.Motif, said string) {
	motifs, err := variant.Read(ctx, variant.Files{
		VCF: strings.NewReader(vcf), VCFName: "v.vcf", Reference: strings.NewReader(fasta), ReferenceName: "r.fa",
		Warn: func(message string) { said += message + "\n" },
	})
	if err != nil {
		said += err.Error()
	}
	return motifs, said
}

func listed(motifs []motif.Motif) string {
	var lines []string
	for _, m := range motifs {
		lines = append(lines, m.Name+" "+m.Sequence)
	}
	return strings.NewReplacer(left, "<", right, ">").Replace(strings.Join(lines, ", "))
}

func zipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	fmt.Fprint(w, text)
	w.Close()
	return packed.String()
}

var cases = []struct{ name, records, want, says string }{
	{"SNV", "one 21 v A T", "v_ref <A>, v_alt <T>", ""},
	{"no ID, lower case", "one 21 . a t . PASS DP=3 GT 0/1", "one_21_ref <A>, one_21_alt <T>", ""},
	{"several ALTs", "one 21 v A T,<DEL>,C", "v_ref <A>, v_alt <T>, v_alt2 <C>", "skipped 1 symbolic allele"},
	{"insertion", "one 21 v A ACC", "v_ref <A>, v_alt <ACC>", ""},
	{"one position", "one 21 . A T\none 21 v AG A\none 21 w A T", "v_ref <A>G, v_alt <T>G, v_alt2 <ATCATCGCATGTATCG", "merged records with different IDs into 1 site"},
	{"overlapping", "one 20 v GAG G\none 21 w A T", "v_alt", "flanks of 2 sites cannot"},
	{"beside a deletion", "one 21 v A T\none 30 w AT A", "v_alt", `flanks of 1 site cannot tell them from their neighbours, which overlap them, crowd them or change their length ("v")`},
	{"crowded", "one 21 v A T\none 22 . G T\none 23 . T A\none 24 . C T\none 25 . A T\none 26 . T A\none 27 . C T", "v_alt", "flanks of 7 sites cannot"},
	{"neighbours", "one 21 v A T\none 23 w T C", "v_ref <AGYCATCGCATGTATC, v_alt <TGYCATCGCATGTATC, w_ref TTGACGTGTTCAGW>GG, w_alt TTGACGTGTTCAGWGCCATCGCATGTATCGG", ""},
	{"a contig's start", "one 2 v C T", "v_ref CCGTAGCTTGACGTGTT, v_alt CTGTAGCTTGACGTGTT", "also fit another place"},
	{"a contig's end", "one 41 v C T", "v_ref TCGCATGTATCGGATC", ""},
	{"homopolymer", "run 20 v GA G", "v_ref A<" + strings.Repeat("A", 20) + "CTGGACTC, v_alt A<" + strings.Repeat("A", 19) + "CTGGACTC", ""},
	{"a repeat to the left", "run 39 v AA A", "v_ref GTGTTCAG" + strings.Repeat("A", 20) + "CTGGACTCAGTTGCA, v_alt GTGTTCAG" + strings.Repeat("A", 19) + "CTGGACTCAGTTGCA", ""},
	{"a repeated ID", "one 21 v A T\nrun 45 v A T", "v_run_45_ref", "renamed 1 site"},
	{"only symbolic", "one 21 v A <DUP>\none 22 w G G]one:3]\none 23 x T *", "", "skipped 3 symbolic alleles"},
	{"no ALT", "one 21 v A .", "", "1 record without an ALT"},
	{"too long", "one 21 v A " + strings.Repeat("C", 501), "", "of over 500 bases (line 3)"},
	{"unknown flanks", "blank 17 v A T", "", "too few known bases"},
	{"a repeat to the end", "run 59 v CA C", "", "a read of one allele would match another"},
	{"wrong REF", "one 21 v A T\none 22 w C T", "", `v.vcf: line 4: REF is C, but position 22 of "one" has G in r.fa`},
	{"two REFs", "one 21 v A T\none 21 w CG T", "", "line 4: REF is CG, but line 3 has A"},
	{"past the end", "one 41 v CA C", "", "line 3: position 42 is past the 41 bases"},
	{"unknown contig", "chrone 21 v A T", "", `line 3: the contig "chrone" is not in r.fa, which starts with "one"`},
	{"Latin-1", "one 21 \xe9 A T", "", "line 3: the ID \"\\xe9\" is not UTF-8"},
	{"a dash", "one 21 v A -", "", "line 3: ALT is \"-\""},
	{"no position", "one x v A T", "", "line 3: POS is \"x\""},
	{"too few columns", "one 21 v", "", "line 3: \"one\\t21\\tv\" has 3 columns"},
}

func file(records string) string {
	return "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\n" + strings.ReplaceAll(records, " ", "\t") + "\n"
}

func TestCases(t *testing.T) {
	for _, c := range cases {
		plain := file(c.records)
		for form, vcf := range map[string]string{"plain": plain, "gzip": zipped(plain), "CRLF": "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"), "CR": strings.ReplaceAll(plain, "\n", "\r")} {
			motifs, said := read(t.Context(), vcf, zipped(reference))
			if got := listed(motifs); !strings.Contains(got, c.want) || c.want == "" && got != "" || !strings.Contains(said, c.says) || c.says == "" && said != "" {
				t.Errorf("%s, %s: got %q and %q, want %q and %q", c.name, form, got, said, c.want, c.says)
			}
		}
	}
}

func TestFlanksAcrossTheChunksOfALongContig(t *testing.T) {
	genome := simulate.New(1).Genome(window.DefaultSize + 3000)
	var records, want []string
	for at := window.DefaultSize - 2000; at < window.DefaultSize+2000; at += 37 {
		records = append(records, fmt.Sprintf("g %d . %c N", at+1, genome[at]))
		want = append(want, string(genome[at-15:at+16]))
	}
	motifs, said := read(t.Context(), file(strings.Join(records, "\n")), ">g\n"+string(genome)+"\n>copy\n"+simulate.ReverseComplement(want[5]))
	if len(motifs) != 2*len(want) || !strings.Contains(said, "flanks of 1 site also fit") || !strings.Contains(said, `at "copy" 1-31`) {
		t.Fatalf("%d motifs, and %q", len(motifs), said)
	}
	for i := range want {
		if motifs[2*i].Sequence != want[i] {
			t.Errorf("got %+v, want %s", motifs[2*i], want[i])
		}
	}
}

func TestBadFiles(t *testing.T) {
	good := file("one 21 v A T")
	for _, c := range []struct{ vcf, fasta, want string }{
		{good, "@r\nACGT\n+\nIIII\n", "r.fa: a reference must be FASTA"},
		{good, reference + reference, `a second contig is named "one"`},
		{reference, reference, "not VCF"},
		{zipped(good)[:60], reference, "v.vcf: the gzip stream ends too soon"},
		{"", reference, "no variant"},
		{"CHROM\tPOS\tREF\tALT\tGENE\none\t21\tA\tA\tgyrA\n", reference, "a list that is no VCF needs reads to be placed"},
		{"A21T\n", reference, "a list that is no VCF needs reads to be placed"},
	} {
		if _, said := read(t.Context(), c.vcf, c.fasta); !strings.Contains(said, c.want) {
			t.Errorf("got %q, want %q", said, c.want)
		}
	}
}

func TestReadIgnoresNoField(t *testing.T) {
	for want, f := range map[string]variant.Files{
		"Files.NameField needs reads to be placed":                                                       {NameField: "ID"},
		"Files.Annotation needs reads to be placed":                                                      {Annotation: strings.NewReader("")},
		"Files.Primers needs reads to be placed":                                                         {Primers: strings.NewReader("")},
		"line 4: skipped, since REF is C, but position 22 of \"one\" has G; v_ref <A>, v_alt <T>; <nil>": {SkipBad: true},
	} {
		var said string
		f.VCF, f.Reference = strings.NewReader(file("one 21 v A T\none 22 w C T")), strings.NewReader(reference)
		f.Warn = func(message string) { said += message }
		motifs, err := variant.Read(t.Context(), f)
		if got := fmt.Sprint(said, "; ", listed(motifs), "; ", err); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	for _, sites := range []int{10_000, 100_000} {
		vcf, fasta := variant.ManyRecords(sites)
		b.Run(fmt.Sprint(sites, " sites"), func(b *testing.B) {
			for b.Loop() {
				read(b.Context(), vcf, fasta)
			}
		})
	}
	for _, mebibytes := range []int{6, 63} {
		vcf := zipped(file("one 21 v A T . . . " + strings.Repeat("0/1 ", mebibytes<<18)))
		b.Run(fmt.Sprint("a line of ", mebibytes, " MiB"), func(b *testing.B) {
			for b.Loop() {
				read(b.Context(), vcf, reference)
			}
		})
	}
}

// Whatever is accepted must be a panel that can be searched, and whatever is not must be explained.
func FuzzVCF(f *testing.F) {
	for _, c := range cases {
		f.Add(file(c.records))
	}
	f.Fuzz(func(t *testing.T, vcf string) {
		motifs, said := read(t.Context(), vcf, reference)
		if len(motifs) == 0 {
			if !strings.Contains(said, "v.vcf: ") {
				t.Fatalf("no motifs, and %q", said)
			}
		} else if _, err := match.Compile(motifs, match.Options{}); err != nil {
			t.Fatal(err)
		}
	})
}
