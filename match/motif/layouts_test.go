package motif_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/match/motif"
)

const bedReference = ">chr one\nccGAATTGaaGGATCAtt\n"

var bedFiles = []fileCase{
	{"both strands", "chr\t2\t8\ta\t1\t+\nchr\t10\t16\tb\t1\t-\n", "a=GAATTG b=TGATCC"},
	{"the strand in the name", "chr 10 16 v_RIGHT pool1\n", "v_RIGHT=TGATCC"},
	{"three columns", "# sites\nchr\t2\t8\n", "chr:3-8=GAATTG"},
	{"its own sequence first", "chr\t2\t8\ta\t1\t+\tGAATTC\nchr\t0\t2\tb\t1\t+\n", "a=GAATTC b=CC"},
	{"past the end", "chr\t2\t80\n", `dir/panel.txt: line 1: position 80 is past the 18 bases that "chr" has in r.fa`},
	{"another contig", "chr\t2\t8\nchrM\t2\t8\n", `dir/panel.txt: line 2: the contig "chrM" is not in r.fa, which starts with "chr"`},
	{"a damaged row", "chr\t2\t8\nchr\t8\t2\n", `dir/panel.txt: line 2: "chr\t8\t2" is no row of BED, which has a contig, a start from 0 and a greater end`},
}

func TestBED(t *testing.T) {
	for _, c := range bedFiles {
		if got := read(c.text, motif.Options{Reference: strings.NewReader(bedReference), ReferenceName: "r.fa"}); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestStatedColumns(t *testing.T) {
	const text = "Order 7,,,\nGene,Code,First,Second\ng,x1,GAATTC,AAACCC\ng,y2,GGNWCC,TTTGGG\n"
	for _, c := range []struct {
		columns motif.TableColumns
		want    string
	}{
		{motif.TableColumns{Sequences: []string{"first"}}, pair},
		{motif.TableColumns{Sequences: []string{"3"}, Name: "2"}, pair},
		{motif.TableColumns{Name: "Second"}, "AAACCC=GAATTC TTTGGG=GGNWCC"},
		{motif.TableColumns{Sequences: []string{"4", "First"}, Name: "Code"}, "x1_Second=AAACCC x1_First=GAATTC"},
		{motif.TableColumns{Sequences: []string{"Third"}}, `line 2: there is no column "Third": the headings are "Gene, Code, First, Second"`},
		{motif.TableColumns{Name: "9"}, `there is no column "9"`},
	} {
		if got := read(text, motif.Options{Columns: c.columns}); !strings.Contains(got, c.want) {
			t.Errorf("%+v: got %s, want %s", c.columns, got, c.want)
		}
	}
	motifs, err := motif.Read(strings.NewReader(text), "f", motif.Options{Columns: motif.TableColumns{Site: "Gene", Target: "1"}})
	if err != nil || motifs[0].Site != "g" || motifs[0].Target != "g" {
		t.Errorf("got %+v, %v", motifs, err)
	}
}

// A layout writes a random panel in a random way, and remembers where each sequence went.
type layout struct {
	*rand.Rand
	lines []string
	// planted has the line and the column, from 1, of each sequence.
	planted map[string][2]int
	// tidy says that nothing was done that a reader could be excused for refusing or only naming.
	tidy bool
}

func pick[T any](l *layout, choices ...T) T { return choices[l.IntN(len(choices))] }

func (l *layout) sequence(column int) string {
	bases := make([]byte, 12+l.IntN(20))
	for i := range bases {
		bases[i] = "ACGT"[l.IntN(4)]
	}
	plain := string(bases)
	l.planted[plain] = [2]int{len(l.lines) + 1, column + 1}
	return pick(l, plain, plain, plain, strings.ToLower(plain), "5'-"+plain+"-3'", "/5Phos/"+plain, "FAM-"+plain+"-BHQ1",
		plain[:1]+"*"+plain[1:], "r"+strings.Join(strings.Split(plain, ""), "r"), "/56-FAM/"+plain[:9]+"/ZEN/"+plain[9:]+"/3IABkFQ/")
}

func (l *layout) cell(kind string, column, row int) string {
	switch kind {
	case "Name":
		return fmt.Sprint(pick(l, "p", "DNA-", "primer_", "CAT"), row)
	case "Sequence", "Forward":
		return l.sequence(column)
	case "Reverse", "Probe sequence":
		if l.IntN(3) == 0 {
			return pick(l, "", "-", "NA", "n/a")
		}
		return l.sequence(column)
	case "Notes":
		if l.IntN(20) == 0 {
			l.tidy = false
			return l.sequence(column)
		}
		return pick(l, "", "ok", "old", "NA")
	case "Tm":
		return fmt.Sprint(50 + l.IntN(20))
	}
	return map[string]string{"Gene": pick(l, "CAT", "DHFR", "KRAS"), "Scale": "25nm", "Purification": "STD", "Strand": pick(l, "+", "-")}[kind]
}

func (l *layout) write() string {
	kinds := []string{pick(l, "Sequence", "Forward")}
	for _, kind := range []string{"Name", "Name", "Reverse", "Probe sequence", "Notes", "Tm", "Gene", "Scale", "Purification", "Strand"} {
		if l.IntN(3) == 0 && !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	l.Shuffle(len(kinds), func(i, j int) { kinds[i], kinds[j] = kinds[j], kinds[i] })
	separator := pick(l, ",", ",", "\t", "\t", ";", "|", " ", "\t\t")
	l.tidy = slices.Contains(kinds, "Name") && len(separator) == 1 && separator != " " &&
		!slices.Contains(kinds, "Probe sequence") && (!slices.Contains(kinds, "Sequence") || !slices.Contains(kinds, "Reverse"))
	if l.IntN(4) == 0 {
		l.lines = append(l.lines, pick(l, "Order 4471", "Primer list"+separator, "# a comment", ""))
	}
	if l.IntN(3) > 0 {
		l.lines = append(l.lines, strings.Join(kinds, separator))
	}
	for row := range pick(l, 1, 2, 3, 8, 8, 260) {
		var cells []string
		for column, kind := range kinds {
			cells = append(cells, l.cell(kind, column, row))
		}
		if l.IntN(60) == 0 {
			cells, l.tidy = append(cells, l.sequence(len(cells))), false
		}
		line := cells[0]
		for _, cell := range cells[1:] {
			line += separator[l.IntN(len(separator)):] + cell
		}
		l.lines = append(l.lines, line)
		if l.IntN(30) == 0 {
			l.lines = append(l.lines, pick(l, "", "#old"+separator+"GATTACAGATTACA"))
		}
	}
	return strings.Join(l.lines, pick(l, "\n", "\r\n"))
}

func TestEverySequenceIsReadOrNamed(t *testing.T) {
	const trials = 1500
	whole := 0
	for seed := range uint64(trials) {
		l := &layout{Rand: rand.New(rand.NewPCG(seed, 0)), planted: map[string][2]int{}}
		text, said := l.write(), ""
		motifs, err := motif.Read(strings.NewReader(text), "f", motif.Options{Warn: func(message string) { said += message + "\n" }})
		if err != nil {
			if l.tidy || !regexp.MustCompile(`line \d+|no motifs found`).MatchString(err.Error()) {
				t.Fatalf("seed %d: %v\n%.900s", seed, err, text)
			}
			continue
		}
		for _, m := range motifs {
			if _, planted := l.planted[strings.ToUpper(m.Sequence)]; !planted && !strings.Contains(said, "columns to read") {
				t.Fatalf("seed %d: searches for %s without a word\n%.900s", seed, m.Sequence, text)
			}
		}
		for _, m := range motifs {
			delete(l.planted, strings.ToUpper(m.Sequence))
		}
		for sequence, at := range l.planted {
			// A warning lists the first few lines of a column, and counts the rest.
			if named := regexp.MustCompile(fmt.Sprintf(`line %d\b|column \d+.* and \d+ more`, at[0])).MatchString(said); l.tidy || !named {
				t.Fatalf("seed %d: lost %s at %v, and said %q\n%.900s", seed, sequence, at, said, text)
			}
		}
		if len(l.planted) == 0 {
			whole++
		}
	}
	t.Logf("%d of %d were read whole", whole, trials)
	if whole < trials/3 {
		t.Fail()
	}
}
