package motif_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match/motif"
)

// gene and other stand for @ and % in the files below.
var (
	gene, other = string(simulate.New(1).Genome(201)), string(simulate.New(2).Genome(201))
	spellGenes  = strings.NewReplacer("@", gene, "%", other)
)

// readTargets lists the motifs of some files as name/target=sequence, with * after a locus.
func readTargets(o motif.Options, files ...string) (motifs []motif.Motif, said string) {
	o.Loci, o.Warn = true, func(message string) { said += message + "\n" }
	for _, text := range files {
		var err error
		motifs, err = motif.Append(motifs, strings.NewReader(spellGenes.Replace(text)), "t.fa", o)
		if err != nil {
			return nil, said + err.Error()
		}
	}
	return motifs, said
}

func listTargets(motifs []motif.Motif) string {
	var listed []string
	for _, m := range motifs {
		listed = append(listed, fmt.Sprintf("%s/%s=%s%s", m.Name, m.Target, m.Sequence, map[bool]string{true: "*"}[m.Locus]))
	}
	return strings.NewReplacer(gene, "@", other, "%").Replace(strings.Join(listed, " "))
}

var locusFiles = []struct{ name, text, want, says string }{
	{"the threshold", ">a\n" + gene[1:], "a/a=" + gene[1:], ""},
	{"own and stated targets", ">a\n@\n>b target=T\n%\n", "a/a=@* b/T=%*", ""},
	{"masked, aligned RNA", "\ufeff; note\r\n>a\r\n--acgu..\r\n@ nnRyx\r\n", "a/a=ACGT@NNRYN*", ""},
	{"markers beside loci", ">m\nGAATTCGG\n>a\n@\n>o\n/5Phos/GGATCC\n>r\nrGrArC", "m/m=GAATTCGG a/a=@* o/o=GGATCC r/r=GAC", ""},
	{"a scrap of a draft", ">contig_1\n@\n>contig_2\nAAAAAAAA", "contig_1/contig_1=@* contig_2/contig_2=AAAAAAAA*", "one assembly"},
	{"a short gene", ">a\n@\n>b\n" + gene[:61] + "\n>m\nGAATTC", "a/a=@* b/b=" + gene[:61] + "* m/m=GAATTC*", `took "m"`},
	{"a variant", ">v\n@[A/T]%", "v_ref/v=@A% v_alt/v=@T%", ""},
	{"repeats", ">a\n@\n>a\n@\n>a\n%\n", "a/a=@* a_2/a=%*", ""},
	{"one sequence twice", ">a\n@\n>b\n@\n", "a/a=@* b/a=@*", `"b" has a sequence of the target "a"`},
	{"an empty record", ">a\n>b\n@\n", "b/b=@*", `line 1: passed over "a"`},
	{"a table", "name,sequence,target\na," + strings.ToLower(gene) + ",T\nb,%,\n", "a/T=@* b/b=%*", ""},
	{"protein", ">p\n" + strings.Repeat("MKLE", 60), "p/p=" + strings.Repeat("MKLE", 60), ""},
	{"protein among genes", ">a\n@\n\n>p\n" + strings.Repeat("MKLE", 60), "", `line 4: "p" has "L" after 2 bases`},
}

func TestLoci(t *testing.T) {
	for _, c := range locusFiles {
		motifs, said := readTargets(motif.Options{OwnTargets: true}, c.text)
		if got := listTargets(motifs); got != c.want || !strings.Contains(said, c.says) || c.says == "" && said != "" {
			t.Errorf("%s: got %q and %q, want %q and %q", c.name, got, said, c.want, c.says)
		}
	}
}

func TestShortMotifsAreReadAlikeWithLoci(t *testing.T) {
	for _, c := range slices.Concat(sequenceFiles, refusedFiles, matrixFiles) {
		want, wantErr := motif.Read(strings.NewReader(c.text), "f", motif.Options{})
		got, err := motif.Read(strings.NewReader(c.text), "f", motif.Options{Loci: true})
		long := slices.ContainsFunc(got, func(m motif.Motif) bool { return m.Len() > 200 })
		if !long && (!reflect.DeepEqual(got, want) || fmt.Sprint(err) != fmt.Sprint(wantErr)) {
			t.Errorf("%.80q: got %v and %v, want %v and %v", c.text, got, err, want, wantErr)
		}
	}
}

func TestTwoDraftsMayShareNames(t *testing.T) {
	motifs, _ := readTargets(motif.Options{Target: "A"}, ">contig_1\n@")
	motifs, err := motif.Append(motifs, strings.NewReader(">contig_1\n"+other), "b.fa", motif.Options{Loci: true, Target: "B"})
	if got, want := listTargets(motifs), "contig_1/A=@* contig_1_2/B=%*"; got != want {
		t.Errorf("got %q and %v, want %q", got, err, want)
	}
}

func TestALongGenomeComesBackWhole(t *testing.T) {
	genome := simulate.New(3).Genome(600_000)
	wrapped := bytes.Join(slices.Collect(slices.Chunk(genome, 70)), []byte("\r"))
	text := fmt.Sprintf(">a\r%s\r>b\r%s", wrapped, genome[1:])
	motifs, err := motif.Read(iotest.HalfReader(strings.NewReader(text)), "g.fa", motif.Options{Loci: true})
	if err != nil || len(motifs) != 2 || motifs[0].Sequence != string(genome) || motifs[1].Sequence != string(genome[1:]) {
		t.Errorf("%d motifs, and %v", len(motifs), err)
	}
}

func TestTheLimitOnLociIsForThePanel(t *testing.T) {
	earlier := slices.Repeat([]motif.Motif{{Sequence: strings.Repeat("A", motif.MaxLocusBases/1000-1), Locus: true}}, 1000)
	for _, text := range []string{">a\n@@@@@", "a,@@@@@"} {
		_, err := motif.Append(earlier, strings.NewReader(spellGenes.Replace(text)), "g.fa", motif.Options{Loci: true})
		if !errors.Is(err, motif.ErrLimit) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

var headers = map[string]string{
	"NC_045512.2 Severe acute respiratory syndrome coronavirus 2 isolate Wuhan-Hu-1, complete genome":                  "Severe acute respiratory syndrome coronavirus 2 isolate Wuhan-Hu-1",
	"NC_026433.1 Influenza A virus (A/California/07/2009(H1N1)) segment 4 hemagglutinin (HA) gene, complete cds":       "Influenza A virus (A/California/07/2009(H1N1))",
	"NC_007362.1 Influenza A virus (A/goose/Guangdong/1/1996(H5N1)) hemagglutinin (HA) gene, complete cds":             "Influenza A virus (A/goose/Guangdong/1/1996(H5N1))",
	"NC_004296.1 Lassa virus segment S, complete sequence":                                                             "Lassa virus",
	"NC_002505.1 Vibrio cholerae O1 biovar El Tor str. N16961 chromosome I, complete sequence":                         "Vibrio cholerae O1 biovar El Tor str. N16961",
	"NC_007322.2 Bacillus anthracis str. 'Ames Ancestor' plasmid pXO1, complete sequence":                              "Bacillus anthracis str. 'Ames Ancestor' plasmid pXO1",
	"NC_002695.2 Escherichia coli O157:H7 str. Sakai DNA, complete genome":                                             "Escherichia coli O157:H7 str. Sakai",
	"NZ_JAAAAA010000001.1 Escherichia coli strain X NODE_1_length_5_cov_2.5, whole genome shotgun sequence":            "Escherichia coli strain X",
	"NC_004325.2 Plasmodium falciparum 3D7 genome assembly, chromosome: 1":                                             "Plasmodium falciparum 3D7",
	"LR134000.1 Escherichia coli strain Y genome assembly, plasmid: 2":                                                 "Escherichia coli strain Y plasmid 2",
	"gi|110640213|ref|NC_008253.1| Escherichia coli 536, complete genome":                                              "Escherichia coli 536",
	"NR_024570.1 Escherichia coli strain U 5/41 16S ribosomal RNA, partial sequence":                                   "Escherichia coli",
	"WP_000027057.1|NG_050145.1|1|1|blaTEM-1|blaTEM|broad-spectrum_class_A_beta-lactamase_TEM-1 NG_050145.1:101-961":   "blaTEM",
	"gb|AY458016.1|+|0-861|ARO:3000873|TEM-1 [Escherichia coli]":                                                       "TEM",
	"gb|AY044436.1|+|1435-2311|ARO:3001878|CTX-M-15 [Escherichia coli]":                                                "CTX-M",
	"gb|U00096.3|-|4377810-4378944|ARO:3004290|Escherichia coli ampC beta-lactamase [Escherichia coli str. K-12]":      "Escherichia coli ampC beta-lactamase",
	"lcl|NC_000962.3_cds_NP_215181.1_667 [gene=rpoB] [locus_tag=Rv0667] [protein=DNA-directed RNA polymerase subunit]": "rpoB",
	"resfinder~~~tet(M)_1~~~X92947~~~Tetracycline":                                                                     "tet(M)",
	"blaTEM-1B_1_AY458016":                  "blaTEM",
	"aac(6')-Ib_2_M23634":                   "aac(6')-Ib",
	"aph(6)-Id_5_18676889":                  "aph(6)-Id",
	"contig_5_18676889":                     "contig_5_18676889",
	"blaSHV-1b-b_1_AY223863":                "blaSHV",
	"blaLEN19_1_AM850909":                   "blaLEN",
	"qnrS1_1_AB187515":                      "qnrS",
	"dfrA12_8_AM040708":                     "dfrA12",
	"104__KPC_Bla__KPC-2__815":              "KPC",
	"135__SHV-OKP-LEN_Bla__SHV-11.v1__1539": "SHV",
	"5__ANT(3'')_AGly__aadA8.v2__120":       "aadA8",
	"mcr-1.1_1_KP347127":                    "mcr-1",
	"mecA_6_NC_002951":                      "mecA",
	"MN908947.3":                            "MN908947.3",
	"mine a gene, complete sequence":        "mine",
}

func TestTargetsOfDatabases(t *testing.T) {
	for header, want := range headers {
		motifs, said := readTargets(motif.Options{OwnTargets: true}, ">"+header+"\n@")
		if len(motifs) != 1 || motifs[0].Target != want || motifs[0].Name != strings.Fields(header)[0] {
			t.Errorf("%s: got %s and %q, want %s", header, listTargets(motifs), said, want)
		}
	}
}

var targetTables = []struct{ text, want, says string }{
	{"a.1\tX\nb|c\tX Y\n", "X,X Y,T", ""},
	{"a X\nb|c X Y\n", "X,X Y,T", ""},
	{"Groups;\nTarget;Sequence\nX;a.1\nY;T\n", "X,,Y", ""},
	{"name,species\nd,X\ne,X\n", ",,X", `no sequence has the name "e" on line 3`},
	{"d,X\nd,Y\n", ",,T", `g.tsv: line 2: "d" has another target on line 1`},
	{"d,X\na.1,\n", ",,T", "line 2: a row needs"},
	{"d\n", ",,T", "expected two columns"},
}

func assignTargets(text string) (targets []string, said string) {
	motifs := []motif.Motif{{Name: "a.1"}, {Name: "b|c"}, {Name: "d", Target: "T"}}
	if err := motif.AssignTargets(motifs, strings.NewReader(text), "g.tsv", motif.Options{Warn: func(message string) { said += message }}); err != nil {
		said += err.Error()
	}
	return []string{motifs[0].Target, motifs[1].Target, motifs[2].Target}, said
}

func TestAssignTargets(t *testing.T) {
	for _, c := range targetTables {
		targets, said := assignTargets(c.text)
		if got := strings.Join(targets, ","); got != c.want || !strings.Contains(said, c.says) || c.says == "" && said != "" {
			t.Errorf("%q: got %q and %q, want %q and %q", c.text, got, said, c.want, c.says)
		}
	}
}

func FuzzTargetTable(f *testing.F) {
	for _, c := range targetTables {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if targets, _ := assignTargets(text); targets[2] == "" {
			t.Fatal("a target was taken away")
		}
	})
}

func FuzzLoci(f *testing.F) {
	for _, c := range locusFiles {
		f.Add(c.text)
	}
	for header := range headers {
		f.Add(">" + header + "\n@")
	}
	f.Fuzz(func(t *testing.T, text string) {
		motifs, said := readTargets(motif.Options{OwnTargets: true}, text)
		if len(motifs) == 0 && !strings.Contains(said, "t.fa: ") {
			t.Fatalf("no motifs, and %q", said)
		}
		names := map[string]bool{"": true}
		for _, m := range motifs {
			if names[m.Name] || m.Target == "" || !wellFormed(m) || m.Locus && strings.Trim(m.Sequence, "ACGTRYSWKMBDHVN") != "" {
				t.Fatalf("bad motif %+v", m)
			}
			names[m.Name] = true
		}
	})
}

func BenchmarkReadGenome(b *testing.B) {
	lines := bytes.Join(slices.Collect(slices.Chunk(simulate.New(1).Genome(20_000_000), 80)), []byte("\n"))
	b.SetBytes(int64(len(lines)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := motif.Read(io.MultiReader(strings.NewReader(">g\n"), bytes.NewReader(lines)), "g.fa", motif.Options{Loci: true}); err != nil {
			b.Fatal(err)
		}
	}
}
