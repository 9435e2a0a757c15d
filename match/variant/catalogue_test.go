package variant

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/window"
)

// Position 21 is the A between the two halves.
const contig = "CCGTAGCTTGACGTGTTCAG" + "A" + "GTCATCGCATGTATCGGATC"

// A trial is some files, and what their catalogue and the messages must hold.
type trial struct {
	name, list, want, says       string
	fasta, genes, primers, field string
	skipBad                      bool
}

func (c *trial) load(t testing.TB) (loaded *catalogue.Catalogue, said string) {
	f := Files{
		VCF: strings.NewReader(c.list), VCFName: "v", Reference: strings.NewReader(">g\n" + contig), ReferenceName: "r.fa",
		AnnotationName: "a.gff", PrimersName: "p.bed", NameField: c.field, SkipBad: c.skipBad, Warn: func(message string) { said += message + "\n" },
	}
	if c.fasta != "" {
		f.Reference = strings.NewReader(c.fasta)
	}
	if c.genes != "" {
		f.Annotation = strings.NewReader(c.genes)
	}
	if c.primers != "" {
		f.Primers = strings.NewReader(c.primers)
	}
	loaded, err := f.catalogue(t.Context())
	if err != nil {
		return new(catalogue.Catalogue), said + err.Error()
	}
	checkContract(t, loaded)
	return loaded, said
}

func (c *trial) run(t *testing.T) {
	t.Helper()
	loaded, said := c.load(t)
	if got := describe(loaded); got != c.want || !strings.Contains(said, c.says) || c.says == "" && said != "" {
		t.Errorf("%s %.100q:\ngot  %q and %q\nwant %q and %q", c.name, c.list, got, said, c.want, c.says)
	}
}

// describe lists each alt with its records, a site's synonyms after a tilde, and the primers. Positions count from 1.
func describe(c *catalogue.Catalogue) string {
	var words []string
	add := func(name string, records []catalogue.Record) {
		words = append(words, name)
		for _, r := range records {
			word := fmt.Sprintf("%d%s>%s", r.Begin+1, r.Ref, r.Alt)
			for _, e := range r.Rest {
				word += fmt.Sprintf("+%d%s>%s", e.Begin+1, e.Ref, e.Alt)
			}
			words = append(words, word)
		}
	}
	for _, site := range c.Sites {
		for _, alt := range site.Alts {
			add(alt.Name, alt.Records)
		}
		if len(site.Synonyms) > 0 {
			add("~", site.Synonyms)
		}
	}
	for _, p := range c.Primers {
		words = append(words, fmt.Sprint(p))
	}
	return strings.Join(words, " ")
}

// checkContract checks what package catalogue promises.
func checkContract(t testing.TB, c *catalogue.Catalogue) {
	t.Helper()
	for i, locus := range c.Loci[1:] {
		if before := c.Loci[i]; before.Contig == locus.Contig && before.Begin+int64(len(before.Bases)) >= locus.Begin {
			t.Fatalf("the locus at %d touches the one before", locus.Begin)
		}
	}
	names := map[string]bool{}
	for _, site := range c.Sites {
		own, records := []string{site.Name + "_ref"}, site.Synonyms
		for _, alt := range site.Alts {
			own, records = append(own, alt.Name), slices.Concat(records, alt.Records)
		}
		for _, name := range own {
			if names[name] {
				t.Fatalf("two alleles are named %q", name)
			}
			names[name] = true
		}
		for _, r := range records {
			edits := append([]catalogue.Edit{r.Edit}, r.Rest...)
			misfits := func(e catalogue.Edit) bool { return !isPlain(e.Ref+e.Alt) || !inLoci(c.Loci, r.Contig, e) }
			changes := func(e catalogue.Edit) bool { return e.Ref != e.Alt }
			if slices.ContainsFunc(edits, misfits) || !slices.ContainsFunc(edits, changes) {
				t.Fatalf("%s has the record %+v", site.Name, r)
			}
		}
	}
}

func inLoci(loci []catalogue.Stretch, contig string, e catalogue.Edit) bool {
	return slices.ContainsFunc(loci, func(l catalogue.Stretch) bool {
		at := e.Begin - l.Begin
		return l.Contig == contig && at >= 0 && at <= int64(len(l.Bases)) && strings.HasPrefix(l.Bases[at:], e.Ref)
	})
}

func vcf(rows ...string) string {
	return "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n" + strings.ReplaceAll(strings.Join(rows, "\n"), " ", "\t") + "\n"
}

const twoContigs = ">h\nACGT\n>g\n" + contig

var recordTrials = []trial{
	{name: "an ID each", list: vcf("g 21 v A T,C", "g 21 w AG A", "g 21 . A G"), want: "v_alt 21A>T v_alt2 21A>C w_alt 21AG>A g_21_alt 21A>G"},
	{name: "no IDs", list: vcf("g 21 . A T", "g 5 . a c", "g 21 . AG A", "g 21 . AG TG", "g 21 . A T"), want: "g_21_alt 21A>T 21AG>TG g_21_alt2 21AG>A g_5_alt 5A>C"},
	{name: "a contig that comes back", list: vcf("g 21 . A T", "h 1 . A T", "g 21 . A C"), fasta: twoContigs, want: "g_21_alt 21A>T g_21_alt2 21A>C h_1_alt 1A>T"},
	{name: "an ID twice", list: vcf("g 21 v A T", "g 5 v A T"), want: "v_alt 21A>T v_g_5_alt 5A>T", says: "renamed 1 site"},
	{name: "by ID", list: vcf("g 21 v A T", "g 5 v;w A T"), field: "ID", want: "v_alt 21A>T 5A>T w_alt 5A>T"},
	{
		name: "by INFO", list: vcf("g 21 . A T . . nn=x;n=a", "g 5 . A T . . n=a&b,c%3D", "g 1 a C T . . n=."), field: "n",
		want: "a_alt 21A>T 5A>T b_alt 5A>T c=_alt 5A>T a_g_1_alt 1C>T", says: "no value for 1 allele",
	},
	{name: "a name for each ALT", list: "##INFO=<ID=n,Number=A,Type=String>\n" + vcf("g 21 . A T,C . . n=a,b"), field: "n", want: "a_alt 21A>T b_alt 21A>C"},
	{name: "an unknown key", list: vcf("g 21 v A T . . DP=1;GENE=x"), field: "gene", says: `no record has the key "gene" of Files.NameField, but there are "DP, GENE, ID"`},
	{name: "codes", list: vcf("g 21 v A W,T,<INS>", "g 5 w N T"), want: "v_alt 21A>T", says: "skipped 2 alleles with N or another IUPAC code"},
	{name: "a telomere", list: vcf("g 0 t N T", "g 21 v A T"), want: "v_alt 21A>T", says: "1 record at POS 0"},
	{
		name: "symbolic deletions", list: vcf("g 21 v N <DEL> . . END=24", "g 21 w A <DEL> . . SVLEN=-2", "g 21 x A <DEL>", "g 21 y A <DEL> . . IMPRECISE;END=24"),
		want: "v_alt 21AGTC>A w_alt 21AGT>A", says: "skipped 2 symbolic alleles",
	},
	{name: "too long", list: vcf("g 21 v A <DEL> . . END=9999999999"), says: "of over 100000 bases (line 3)"},
	{name: "a wrong REF", list: vcf("g 21 v A T", "g 22 w C T"), says: `v: line 4: REF is C, but position 22 of "g" has G in r.fa; Files.SkipBad passes over`},
	{name: "skipped", list: vcf("g 21 v A T", "g 22 w C T", "g 42 x C T"), skipBad: true, want: "v_alt 21A>T", says: "line 5: skipped, since position 42 is past"},
	{name: "a code in the reference", list: vcf("g 2 v A T"), fasta: ">g\nuRc", want: "v_alt 2A>T"},
	{name: "another spelling", list: vcf("chrG 21 v A T"), says: `line 3: the contig "chrG" is not in r.fa, which has "g"`},
	{name: "a contig twice", list: vcf("g 1 v A T"), fasta: ">g\nA\n>g\nA", says: `a second contig is named "g"`},

	{name: "no IDs", list: "CHROM\tPOS\tREF\tALT\tGENE\ng\t21\tA\tT\tgyrA\n", want: "g_21_alt 21A>T"},
	{name: "a commented heading", list: "#CHROM POS REF ALT\ng 21 A T\n", want: "g_21_alt 21A>T"},
	{name: "a mere comment", list: "# pos ref alt\ng 21 v A T\n", want: "v_alt 21A>T"},
	{name: "a title", list: "Our list;;\n\nAlt allele;Name;Position (1-based);Chr;Ref\nT/C;v;21;g;A\n;;\nC;NA;5.0;g;a\n", want: "v_alt 21A>T v_alt2 21A>C g_5_alt 5A>C"},
	{name: "thousands", list: "pos,ref,alt\n\"1,001\",C,T", fasta: ">g\n" + strings.Repeat("C", 1001), want: "g_1001_alt 1001C>T"},
	{name: "no contig", list: "pos,ref,alt\n21,A,T", fasta: twoContigs, says: "line 2: it names no contig, and the reference has 2"},
	{name: "dashes", list: "chr,start,end,ref,alt\ng,21,22,AG,-\ng,5,5,-,TT", want: "g_21_alt 21AG> g_5_alt 6>TT", says: "to follow the base at POS (line 3)"},
	{name: "from 0", list: "chrom,start,end,ref,alt\ng,20,21,A,T", want: "g_21_alt 21A>T"},
	{name: "iVar", list: "REGION\tPOS\tREF\tALT\ng\t21\tA\t-GT\ng\t21\tA\t+CC", want: "g_21_alt 21AGT>A g_21_alt2 21A>ACC"},
	{name: "Markdown", list: "|POS|REF|ALT|\n|---|---|---|\n|21|A|T|", want: "g_21_alt 21A>T"},
	{name: "a column of names", list: "drug,pos,ref,alt\nRIF,21,A,T\nRIF,5,A,T", field: "Drug", want: "RIF_alt 21A>T 5A>T"},
	{name: "no such column", list: "pos,ref,alt\n21,A,T", field: "drug", says: `there is no column "drug"`},
	{name: "a VCF as CSV", list: "##fileformat=VCFv4.2,,\n#CHROM,POS,ID,REF,ALT,QUAL,FILTER,INFO\ng,21,.,A,\"T,C\",.,.,a=1;n=v", field: "n", want: "v_alt 21A>T 21A>C"},
	{name: "no heading", list: "g,21,A,T\n", want: "g_21_alt 21A>T"},
	{name: "no heading, with IDs", list: "g 21 v A T\n", want: "v_alt 21A>T"},
	{name: "an empty cell", list: "pos,ref,alt\n21,A,\n", says: `line 2: ALT is ""`},
	{name: "prose", list: "Dear all,\nhere it is\n", says: "no variants found"},
	{name: "FASTA", list: twoContigs, says: "not VCF"},
}

func TestRecords(t *testing.T) {
	for _, c := range slices.Concat(recordTrials, changeTrials) {
		c.run(t)
		c.list, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(c.list, "\n", "\r\n"))
		c.run(t)
	}
}

func TestLociSpanChunksAndLongDeletions(t *testing.T) {
	const at, long = window.DefaultSize - 2000, 5000
	genome := simulate.New(1).Genome(window.DefaultSize + 10_000)
	c := trial{fasta: ">g\n" + string(bytes.ToLower(genome)), list: vcf(
		fmt.Sprintf("g %d . %s %c", at+1, genome[at:at+long], genome[at]),
		fmt.Sprintf("g 2011 . %c %[1]cA", genome[2010]),
		fmt.Sprintf("g 10 . %c %[1]cA", genome[9]),
	)}
	loaded, said := c.load(t)
	want := []catalogue.Stretch{{Contig: "g", Bases: string(genome[:3011])}, {Contig: "g", Begin: at - 1000, Bases: string(genome[at-1000 : at+long+1000])}}
	if !slices.Equal(loaded.Loci, want) || said != "" {
		t.Errorf("got %.60v and %q", loaded.Loci, said)
	}
}

var primerTrials = []trial{
	{name: "strands", primers: "# scheme\ng\t0\t9\ta_RIGHT\t1\t+\ng\t29\t41\ta\t1\t-\tGATCCGATACAT\tpw=1\n", want: " {g 0 9 false} {g 29 41 true}"},
	{name: "names", primers: "chrom,start,end,name\r\ng,0,9,a_1_LEFT_alt2,pool_1\r\ng,30,41,a_1_RIGHT,pool_1\r\n", want: " {g 0 9 false} {g 30 41 true}"},
	{name: "another name", primers: "MN1 0 12 a 1 + CCGTAGCTTGAC", want: " {g 0 12 false}", says: `p.bed: took its contig "MN1" to be "g"`},
	{name: "another genome", primers: "MN1 0 12 a 1 + TTTTTTAAAAAT", says: "their sequences do not fit"},
	{name: "a missing contig", primers: "MN1 0 12 a 1 +", fasta: twoContigs, says: `p.bed: line 1: the contig "MN1" is not in r.fa`},
	{name: "one stray", primers: "g 0 9 a 1 +\nx 0 9 b 1 +", want: " {g 0 9 false}", says: "skipped 1 primer on contigs that the reference lacks (line 2)"},
	{name: "far from the variants", primers: "h 0 3 a 1 +", fasta: twoContigs, want: " {h 0 3 false}", says: "nothing is masked"},
	{name: "past the end", primers: "g 30 42 a 1 -", says: "line 1: position 42 is past"},
	{name: "no strand", primers: "g 0 9 a 1", says: `line 1: "a" has no strand`},
	{name: "amplicons", primers: "g 0 400 a 1 +", says: "not its amplicons"},
	{name: "nothing", primers: "\n", says: "no primers found"},
}

func TestPrimers(t *testing.T) {
	for _, c := range primerTrials {
		c.list = vcf("g 21 v A T")
		if c.want != "" {
			c.want = "v_alt 21A>T" + c.want
		}
		c.run(t)
	}
}

// explained checks that whatever is not accepted is refused in a file's name. Loading checks the rest.
func (c *trial) explained(t *testing.T) {
	loaded, said := c.load(t)
	if len(loaded.Sites) == 0 && !strings.Contains(said, "v: ") && !strings.Contains(said, "a.gff: ") && !strings.Contains(said, "p.bed: ") {
		t.Fatalf("no sites, and %q", said)
	}
}

func FuzzList(f *testing.F) {
	for _, c := range recordTrials {
		f.Add(c.list, c.field, c.skipBad)
	}
	f.Fuzz(func(t *testing.T, list, field string, skipBad bool) {
		(&trial{list: list, field: field, skipBad: skipBad}).explained(t)
	})
}

func FuzzPrimers(f *testing.F) {
	for _, c := range primerTrials {
		f.Add(c.primers)
	}
	f.Fuzz(func(t *testing.T, primers string) {
		(&trial{list: "A21T", primers: primers}).explained(t)
	})
}

// ManyRecords returns a VCF of substitutions 40 bases apart, and its reference.
func ManyRecords(sites int) (list, fasta string) {
	genome := simulate.New(1).Genome(40 * sites)
	rows := make([]string, sites)
	for i := range rows {
		base := string(genome[40*i+20])
		rows[i] = fmt.Sprint("g ", 40*i+21, " . ", base, " ", simulate.ReverseComplement(base))
	}
	return vcf(rows...), ">g\n" + string(genome)
}

func BenchmarkCatalogue(b *testing.B) {
	for _, sites := range []int{10_000, 100_000} {
		list, fasta := ManyRecords(sites)
		b.Run(fmt.Sprint(sites, " sites"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				f := Files{VCF: strings.NewReader(list), Reference: strings.NewReader(fasta)}
				if _, err := f.catalogue(b.Context()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
