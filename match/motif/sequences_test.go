package motif_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding/unicode"

	"github.com/motifwatch/motifwatch/match/motif"
)

// show writes motifs as "name=SEQUENCE" or "name=ALPHABET[[counts]]".
func show(motifs []motif.Motif) string {
	var parts []string
	for _, m := range motifs {
		if m.Sequence != "" {
			parts = append(parts, m.Name+"="+m.Sequence)
		} else {
			parts = append(parts, fmt.Sprintf("%s=%s%.4g", m.Name, m.Alphabet, m.Counts))
		}
	}
	return strings.Join(parts, " ")
}

func read(text string, o motif.Options) string {
	motifs, err := motif.Read(strings.NewReader(text), "dir/panel.txt", o)
	if err != nil {
		return err.Error()
	}
	return show(motifs)
}

type fileCase struct{ name, text, want string }

func checkFiles(t *testing.T, cases []fileCase) {
	t.Helper()
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) func(string) string {
		return func(text string) string {
			encoded, _ := unicode.UTF16(order, bom).NewEncoder().String(text)
			return encoded
		}
	}
	for form, save := range map[string]func(string) string{
		"as is":          func(text string) string { return text },
		"CRLF and BOM":   func(text string) string { return "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n") },
		"CR":             func(text string) string { return strings.ReplaceAll(text, "\n", "\r") },
		"unterminated":   func(text string) string { return strings.TrimSuffix(text, "\n") },
		"stray spaces":   func(text string) string { return "\n " + strings.ReplaceAll(text, "\n", " \n") + "\n" },
		"UTF-16LE":       utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":       utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16, no BOM": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
	} {
		for _, c := range cases {
			if got := read(save(c.text), motif.Options{}); got != c.want {
				t.Errorf("%s, %s:\n got %s\nwant %s", c.name, form, got, c.want)
			}
		}
	}
}

func checkRefusals(t *testing.T, cases []fileCase) {
	t.Helper()
	for _, c := range cases {
		if got := read(c.text, motif.Options{}); !strings.HasPrefix(got, "dir/panel.txt: "+c.want) {
			t.Errorf("%s:\n got %s\nwant dir/panel.txt: %s", c.name, got, c.want)
		}
	}
}

const pair = "x1=GAATTC y2=GGNWCC"

var sequenceFiles = []fileCase{
	{"FASTA", ">x1 a site\nGAA\nTTC\n\n; note\n>y2\nGGNWCC\n", pair},
	{"FASTA keeps the letters", ">r\nacgu\n>p\nRRXSL\n>bits\n0110\n", "r=acgu p=RRXSL bits=0110"},
	{"FASTA without a name", ">\nACGT\n", "ACGT=ACGT"},
	{"FASTA with a repeated record", ">x1\nGAATTC\n>y2\nGGNWCC\n>x1\ngaattc\n", pair},
	{"list", "# sites\nGAATTC\n\nGGNWCC # second\n", "GAATTC=GAATTC GGNWCC=GGNWCC"},
	{"list under a title", "Sites, as of May\nSequence\nGAATTC\nAG\nTTT\n", "GAATTC=GAATTC AG=AG TTT=TTT"},
	{"list of one base", "A\n", "A=A"},
	{"list in triplets", "GAA TTC A\n5'- GGN WCC -3'\n", "GAATTCA=GAATTCA GGNWCC=GGNWCC"},
	{"list of peptides", "sequence\nKDEL\nRRQSL\n", "KDEL=KDEL RRQSL=RRQSL"},
	{"peptide among codes", "MKVLE\nACDK\nACDH\n", "MKVLE=MKVLE ACDK=ACDK ACDH=ACDH"},
	{"colons", "x1: GAATTC\ny2 = GGNWCC\n", pair},
	{"heading of codes", "motif,pattern,strand\nx1,GAATTC,+\n", "x1=GAATTC"},
	{"spaces", "x1   GAATTC\nTATA TATAAA\nmy site GGN WCC\n", "x1=GAATTC TATA=TATAAA my site=GGNWCC"},
	{"CSV", "x1,GAATTC\ny2,GGNWCC\n", pair},
	{"CSV of one row", "x1,GAATTC\n", "x1=GAATTC"},
	{"TSV with a heading", "name\tsequence\nx1\tGAATTC\ny2\tGGNWCC\n", pair},
	{"sequence first", "GAATTC\tx1\t6\nGGNWCC\ty2\t6\n", pair},
	{"title and empty rows", "Primer sequences;;\n;;\nName;Oligo;Tm\nx1;GAATTC;55,5\n;;\ny2;GGNWCC;60,1\n", pair},
	{"stated delimiter", "sep=;\nx1;GAATTC\ny2;GGNWCC\n", pair},
	{"order sheet", "Well,Sequence Name,Sequence (5'-3'),Notes\nA1,x1,5'-GAA TTC-3',\"a, b\nc\"\nA2, y2 ,5’–GGNWCC–3’,\n", pair},
	{"numbered rows", "1,x1,GAATTC,1,2,3,4\n2,y2,GGNWCC,1,2,3,4\n", pair},
	{"numbers as names", "1,GAATTC\n2,GGNWCC\n", "1=GAATTC 2=GGNWCC"},
	{"names that are codes", "A,GAATTC\nTATA,GGNWCC\n", "A=GAATTC TATA=GGNWCC"},
	{"names that are sequences", "name,seq\nTATAAATA,GAATTC\n", "TATAAATA=GAATTC"},
	{"heading that is a sequence", "id,tag\nx1,GAATTC\ny2,GGNWCC\n", pair},
	{"unknown heading", "Bezeichnung,Basen\nx1,GAATTC\ny2,GGNWCC\n", pair},
	{"comments", "#name,seq\n#515F,AAAAAA\n#\nx1,GAATTC\n#off,AAAA\n", "x1=GAATTC"},
	{"a heading for the row numbers", "#,Name,Fwd,Rev\n1,x1,GAATTC,GGNWCC\n", "x1_Fwd=GAATTC x1_Rev=GGNWCC"},
	{"lined up with tabs", "x1\t\t\tGAATTC\ny2\tGGNWCC\n", pair},
	{"missing values", "Name,F,R\nx,GAATTC,NA\ny,-,GGNWCC\nz,GAATTA,n/a\n", "x_F=GAATTC y_R=GGNWCC z_F=GAATTA"},
	{"NA as a name", "HA,GAATTC\nNA,GGNWCC\n", "HA=GAATTC NA=GGNWCC"},
	{"scale and purification", "x1,/5Phos/GAATTC,25nm,STD\ny2,G*G*NWCC,25nm,STD\n", pair},
	{"the same with spaces", "x1 GAATTCGAATTC 25nm STD\n", "x1=GAATTCGAATTC"},
	{"a repeated first column", "gene_id,UID,seq\ng,x1,GAATTC\ng,y2,GGNWCC\n", pair},
	{"a repeated heading", "name,seq\nx1,GAATTC\nname,seq\ny2,GGNWCC\n", pair},
	{"guides with their context", "ID,Guide Sequence,Context Sequence,PAM Sequence\nx1,GAATTC,TTGAATTCAGG,AGG\n", "x1=GAATTC"},
	{"primer scheme", "track name=x\nchr\t0\t6\tx1\t1\t+\tGAATTC\nchr\t9\t15\ty2\t1\t-\tGGNWCC\n", pair},
	{"coordinates, but not BED", "x1\t0\t6\tGAATTC\ny2\t9\t15\tGGNWCC\n", pair},
	{"stray quote", "x1,GAATTC,\"5 inch\ny2,GGNWCC,\n", pair},
	{"row without a name", "GAATTC\nx1,AAAC\n,CCCA\n", "GAATTC=GAATTC x1=AAAC CCCA=CCCA"},
	{"primer pairs", "Name,Fwd,Rev\nx1,GAATTC,GGNWCC\n", "x1_Fwd=GAATTC x1_Rev=GGNWCC"},
	{"reverse complement beside", "Name,Sequence,RC\nx1,GAATTA,TAATTC\n", "x1=GAATTA"},
	{"peptides", "Name,Peptide\ner,KDEL\npka,RRQSL\n", "er=KDEL pka=RRQSL"},
}

func TestSequenceFiles(t *testing.T) {
	checkFiles(t, sequenceFiles)
}

var refusedFiles = []fileCase{
	{"empty", "\n# nothing\n", "no motifs found"},
	{"prose", "Dear Sam, here they are.\n", "no motifs found"},
	{"heading alone", "name,sequence,notes\n", "no motifs found"},
	{"notes but no sequences", "name,sequence,notes\na1,,todo\n", `line 2: "a1" has no sequence in column 2`},
	{"empty record", ">a\n>b\nACGT\n", `line 1: motif "a" is empty`},
	{"text before FASTA", "ACGT\n>b\nACGT\n", `line 1: "ACGT" comes before the first >`},
	{"bad letter", ">a\nACGT\n>b\nAC!T\n", `line 3: motif "b" has '!' at position 3`},
	{"mistyped first row", "a,AC/GT\nb,ACGT\nc,AACC\n", `line 1: motif "a" has '/'`},
	{"missing sequence", "a,ACGT\nb,\n", `line 2: "b" has no sequence in column 2`},
	{"a missing value", "a,ACGT\nb,NA\n", `line 2: "b" has no sequence`},
	{"two on a line", "a GAATTCGAATTC\nb GAATTCGAATTC GGATCCGGATCC\n", "line 2: ambiguous"},
	{"an unknown modification", "a,GAATTCGAATTC/iNew/GAATTC,STD\n", `line 1: motif "a" has '/' at position 13: a modification`},
	{"BED without sequences", "chrM\t4\t26\tp\t1\t+\n", `line 1: "p" is a row of BED without a sequence`},
	{"a repeat under name", "Well,Name,Seq\nA1,a,GAATTC\nA2,a,GGATCC\n", "line 3: two different motifs"},
	{"name or sequence", "TATA TATAAA\n", "line 1: ambiguous"},
	{"repeated name", "a,ACGT\nb,AAAA\na,CCCC\n", `line 3: two different motifs have the same name: "a" is also on line 1`},
	{"reads", "@r\nACGT\n+\nIIII\n", "this is FASTQ"},
	{"workbook", "PK\x03\x04...", "this is a spreadsheet"},
	{"binary", "ab\x00\x01", "not a text file"},
}

func TestRefusedFiles(t *testing.T) {
	checkRefusals(t, refusedFiles)
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"gaAUn":                            "gaAUn=gaAUn",
		" 5'-ACG T-3' ":                    "ACGT=ACGT",
		"5′ACGT3′":                         "ACGT=ACGT",
		"5-ACGT-3":                         "ACGT=ACGT",
		"/56-FAM/ACC CCG/ZEN/CAT/3IABkFQ/": "=ACCCCGCAT",
		"5'-FAM-ACC CCG CAT-BHQ-1-3'":      "=ACCCCGCAT",
		"6-FAM-ACCCCG-ZEN-CAT-IBFQ":        "=ACCCCGCAT",
		"VIC-ACCCCGCAT-MGB-NFQ":            "=ACCCCGCAT",
		"[6FAM]ACC[+C]CGCAT[TAM]":          "=ACCCCGCAT",
		"Cy5.5 ACCCCGCAT BHQ2":             "=ACCCCGCAT",
		"A*C*/iMe-dC/+C/ideoxyI/G*T":       "=ACCCIGT",
		"mA*mC*rGrUrA":                     "=ACGUA",
		"GTGyCAGCmGCC":                     "=GTGyCAGCmGCC",
		"ACG MGB TTA":                      "=ACGMGBTTA",
		"FAM KDEL":                         "=FAMKDEL",
		"KDEL*":                            "'*' at position 5",
		"[CG]AT":                           "not a regular expression",
		"5103":                             "5103=5103",
		"":                                 "is empty",
		"5'--3'":                           "is empty",
		"3'-ACGT-5'":                       "from 5' to 3'",
		"A[CG]T":                           "'[' at position 2: a motif is not a regular expression",
		"G^AATTC":                          "mark of the cut",
		"AC-GT":                            "N for any base",
		"AC\x1b[31mGT":                     `'\x1b' at position 3`,
		"\u0410\u0421GT":                   "at position 1",
	} {
		m, err := motif.Parse("", text)
		got := show([]motif.Motif{m})
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("Parse(%q): got %s, want %s", text, got, want)
		}
	}
}

func TestRepeatedNames(t *testing.T) {
	const text = "a,ACGT\na,CCCC\na_2,GGGG\n"
	if got, want := read(text, motif.Options{NumberRepeats: true}), "a=ACGT a_3=CCCC a_2=GGGG"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	earlier := []motif.Motif{{Name: "a", Sequence: "TTTT"}}
	if _, err := motif.Append(earlier, strings.NewReader("a,ACGT"), "f", motif.Options{}); !errors.Is(err, motif.ErrRepeatedName) {
		t.Errorf("a name that was taken before the file: got %v", err)
	}
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"caf\xe9,5\x92-ACGT-3\x92\n":                          "Windows-1252",
		"a,GAATTC,\nb,GGATCC,like GAATTCGAATTC\nc,GGGCCC,x\n": `in column 3: "like GAATTCGAATTC" on line 2`,
		"#1,GAATTC\nb,GGATCC\n":                               `line 1: passed over "#1"`,
		"a,GAATTCrAGG\n":                                      `line 1: read "GAATTCrAGG" as "GAATTCAGG"`,
		"a,GAATTC,TTGAATTCAA\n":                               "one holds the other",
		"a1,25nm,STD\n":                                       "its cells are short",
		"My panel,\nname,seq\na,ACGT\n":                       `line 1: passed over "My panel"`,
		"Name,Sequence,RC\nx1,GAATTA,TAATTC\n":                `under "RC"`,
		"1 2 3 4\n1 2 3 4\n\n4 3 2 1\n4 3 2 1\n":              "line 4: took the blank line",
		"first\n1 2 3 4\n1 2 3 4\n1 2 3 4\n\nsecond\n":        `line 6: passed over "second"`,
	} {
		var warnings []string
		_, err := motif.Read(strings.NewReader(text), "f", motif.Options{Warn: func(w string) { warnings = append(warnings, w) }})
		if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], want) {
			t.Errorf("%q: got %q and %v, want a warning with %q", text, warnings, err, want)
		}
	}
}

func TestCompressed(t *testing.T) {
	const text = "1 2 3 4\n"
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	if _, err := io.WriteString(w, text); errors.Join(err, w.Close()) != nil {
		t.Fatal(err)
	}
	var packed bytes.Buffer
	x, _ := xz.NewWriter(&packed)
	if _, err := x.Write([]byte(text)); err != nil || x.Close() != nil {
		t.Fatal("cannot write xz")
	}
	for name, data := range map[string][]byte{"m.pfm.xz": packed.Bytes(), "m.pfm.gz": zipped.Bytes(), "m.pfm.zst": zstd.EncodeTo(nil, []byte(text))} {
		motifs, err := motif.Read(bytes.NewReader(data), name, motif.Options{})
		if got := show(motifs); err != nil || got != "m=ACGT[[1 2 3 4]]" {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
		for cut := range data {
			if motifs, err := motif.Read(bytes.NewReader(data[:cut]), name, motif.Options{}); err == nil {
				t.Errorf("%s cut at %d: got %s", name, cut, show(motifs))
			}
		}
	}
}

func TestReadFailure(t *testing.T) {
	failure := errors.New("disk on fire")
	r := io.MultiReader(strings.NewReader(">a\nACGTACGTACGT\n"), iotest.ErrReader(failure))
	if _, err := motif.Read(r, "f", motif.Options{}); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
}

type endless struct{}

func (endless) Read(p []byte) (int, error) {
	return copy(p, bytes.Repeat([]byte("A"), len(p))), nil
}

func TestLimits(t *testing.T) {
	longest := strings.Repeat("A", motif.MaxLength)
	if _, err := motif.Read(strings.NewReader(longest), "f", motif.Options{}); err != nil {
		t.Errorf("the longest motif: %v", err)
	}
	inputs := map[string]io.Reader{
		"sequence": strings.NewReader(longest + "A"),
		"matrix":   strings.NewReader(strings.Repeat("1 2 3 4\n", motif.MaxLength+1)),
		"name":     strings.NewReader(">x" + longest + "\nA"),
		"line":     io.LimitReader(endless{}, 5<<20),
	}
	if !testing.Short() {
		inputs["count"] = strings.NewReader(strings.Repeat(">\nA\n", motif.MaxCount+1))
		inputs["cells"] = strings.NewReader(strings.Repeat(strings.Repeat(",", 1<<20)+"\n", 10))
		inputs["size"] = endless{}
	}
	for name, r := range inputs {
		if _, err := motif.Read(r, "f", motif.Options{}); !errors.Is(err, motif.ErrLimit) || len(err.Error()) > 200 {
			t.Errorf("%s: got %.300v", name, err)
		}
	}
}

func BenchmarkReadPanel(b *testing.B) {
	for format, row := range map[string]string{"fasta": ">m%d\n%s\n", "csv": "m%d,%s\n"} {
		var text strings.Builder
		for i := range 10_000 {
			fmt.Fprintf(&text, row, i, "CTTGTCCAGGGTTTGTGTAACCTT")
		}
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				if _, err := motif.Read(strings.NewReader(text.String()), "f", motif.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
