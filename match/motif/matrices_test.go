package motif_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/match/motif"
)

// One matrix of three positions and 20 sites, written every way.
const (
	counts        = "=ACGT[[2 4 6 8] [20 0 0 0] [1 0 15 4]]"
	countColumns  = "2 4 6 8\n20 0 0 0\n1 0 15 4\n"
	shareColumns  = "0.1\t0.2\t0.3\t0.4\n1\t0\t0\t0\n5e-2\t0\t.75\t0.2\n"
	countRows     = "2 20 1\n4 0 0\n6 0 15\n8 0 4\n"
	labelledRows  = "A [ 2 20 1 ]\nC [4 0 0]\nG [ 6 0 15 ]\nT [ 8 0 4 ]\n"
	numberedRows  = "01 2 4 6 8 N\n02 20 0 0 0 A\n03 1 0 15 4 G\n"
	square        = "1 2 3 4\n5 6 7 8\n9 1 2 3\n4 5 6 7\n"
	squareColumns = "=ACGT[[1 2 3 4] [5 6 7 8] [9 1 2 3] [4 5 6 7]]"
	squareRows    = "=ACGT[[1 5 9 4] [2 6 1 5] [3 7 2 6] [4 8 3 7]]"
	memeHead      = "MEME version 5\n\nALPHABET= ACGT\n\nstrands: + -\n\nBackground letter frequencies\nA 0.3 C 0.2 G 0.2 T 0.3\n\n"
)

var matrixFiles = []fileCase{
	{"JASPAR", ">m1\tArnt\n" + labelledRows + ">m2\n" + labelledRows, "m1" + counts + " m2" + counts},
	{"JASPAR of one position", ">m\nA [1]\nC [2]\nG [3]\nT [4]\n", "m=ACGT[[1 2 3 4]]"},
	{"JASPAR double spaced", strings.ReplaceAll(">m\n"+labelledRows, "\n", "\n\n"), "m" + counts},
	{"JASPAR under a title", "Exported in May\n>m\n" + labelledRows, "m" + counts},
	{"four rows", countRows, "panel" + counts},
	{"four rows, named", "> m\n" + countRows, "m" + counts},
	{"four columns", countColumns, "panel" + counts},
	{"four columns, numbered", "1 2 4 6 8\n2 20 0 0 0\n3 1 0 15 4\n", "panel" + counts},
	{"several without names", "# a\n" + countColumns + "# b\n" + countRows + "\n# c\n" + labelledRows + labelledRows, "panel_1" + counts + " panel_2" + counts + " panel_3" + counts + " panel_4" + counts},
	{"labels decide the rows", "a | 2 20 1\nu | 8 0 4\ng | 6 0 15\nc | 4 0 0\n", "panel" + counts},
	{"labels decide the columns", "T A G C\n8 2 6 4\n0 20 0 0\n4 1 15 0\n", "panel" + counts},
	{"positions above and entropy below", "base 1 2 3\n" + labelledRows + "\nEnt= 1.8 0 1.0\n", "panel" + counts},
	{"CSV", ",1,2,3\nA,2,20,1\nC,4,0,0\nG,6,0,15\nT,8,0,4\n", "panel" + counts},
	{"decimal commas", "Pos;A;C;G;T\n1;0,1;0,2;0,3;0,4\n2;1,000;0;0;0\n3;0,05;0;0,75;0,2\n", "panel" + counts},
	{"commas and spaces", "A: [2, 20, 1]\nC: [4, 0, 0]\nG: [6, 0, 15]\nT: [8, 0, 4]\n", "panel" + counts},
	{"CIS-BP", "TF T1\nTF Name X\nGene G1\nMotif M1\nFamily bZIP\nPos A C G T\n" + numberedRows + "\nGene G2\nPos A C G T\n" + numberedRows, "M1" + counts + " G2" + counts},
	{"name and consensus", "UW.1 tag\n" + shareColumns + "UW.2 tagc\n" + shareColumns, "UW.1" + counts + " UW.2" + counts},
	{"Cluster-Buster", ">m\n# WEIGHT: 3.0\n" + countColumns, "m" + counts},
	{"HOMER", ">TAG\tAP-1(bZIP)/Homer\t6.04\t-1.7e+03\t0\t98.3,57.0\n" + shareColumns, "TAG" + counts},
	{"HOMER square", ">TTAT\tx\t6.04\n" + square, "TTAT" + squareColumns},
	{"square among columns", ">s\n" + square + ">m\n" + countColumns, "s" + squareColumns + " m" + counts},
	{"square among rows", ">s\n" + square + ">m\n" + countRows, "s" + squareRows + " m" + counts},
	{"uneven counts stay", "1.5 0 0 0\n3 3 3 3\n", "panel=ACGT[[1.5 0 0 0] [3 3 3 3]]"},
	{"another alphabet", "Y X\n1 2\n3 4\n", "panel=XY[[2 1] [4 3]]"},
	{"TRANSFAC", "VV x\nXX\n//\nAC  m1\nXX\nID other\nP0 A C G T\n" + numberedRows + "XX\n//\nID m2\nPO A C G T\n" + numberedRows + "//\n", "m1" + counts + " m2" + counts},
	{"TRANSFAC without ends", "ID m1\nP0 A C G U\n" + numberedRows + "ID m2\nP0 A C G T\n" + numberedRows, "m1" + counts + " m2" + counts},
	{"MEME", memeHead + "MOTIF m1 alias\nletter-probability matrix:\n" + shareColumns + "URL http://example.org/1\n\nMOTIF m2\nletter-probability matrix: alength= 4 w=3 nsites= 40 E= 0\n" + shareColumns,
		"m1" + counts + " m2=ACGT[[4 8 12 16] [40 0 0 0] [2 0 30 8]]"},
	{"MEME RNA", "MEME version 4\nALPHABET= ACGU\nMOTIF m\nletter-probability matrix: nsites= 0\n" + shareColumns, "m" + counts},
	{"MEME with log-odds too", memeHead + "MOTIF m\nlog-odds matrix: w= 3\n-1 2 3 4\n---\nletter-probability matrix:\n" + shareColumns + "-----\nTime 1.5 secs.\n", "m" + counts},
	{"MEME alphabet block", "MEME version 5\nALPHABET \"DNA\" DNA-LIKE\nA \"Adenine\" CC0000 ~ T \"Thymine\" 008000\nC ~ G\nN \"Any\" = ACGT\nEND ALPHABET\nMOTIF m\nletter-probability matrix:\n" + shareColumns, "m" + counts},
	{"MEME protein", "MEME version 4\nMOTIF p\nletter-probability matrix: alength= 20 w= 1\n1" + strings.Repeat(" 0", 19) + "\n", "p=ACDEFGHIKLMNPQRSTVWY[[20" + strings.Repeat(" 0", 19) + "]]"},
}

func TestMatrixFiles(t *testing.T) {
	checkFiles(t, matrixFiles)
}

var refusedMatrices = []fileCase{
	{"missing row", ">m\nA 1 2\nC 1 2\nG 1 2\n", `line 1: matrix "m" has the letters "ACG"`},
	{"stray label", "A 1 2\nC 1 2\nG 1 2\nX 1 2\n", `line 1: the matrix has the letters "ACGX"`},
	{"missing label", "A 1 2\nC 1 2\nG 1 2\n1 2\n", "line 4: the matrix has no letter"},
	{"short row", "A 1 2\nC 1 2\nG 1\nT 1 2\n", "line 3: the matrix has 1 values in this row, but 2"},
	{"short position", "1 2 3 4\n1 2 3\n", "line 2: the matrix has 3 values"},
	{"no shape", "1 2 3\n1 2 3\n", "line 1: the matrix is 2x3"},
	{"word for a number", "1 2 3 4\n1 two 3 4\n1 2 3 4\n", `line 2: "two" is not a number`},
	{"NaN first", "1 2 3 4\nNaN 2 3 4\n1 2 3 4\n", `line 2: "NaN" is not a number`},
	{"overflow", "1e308 1e308 3 4\n", "line 1: the matrix sums to +Inf"},
	{"no counts at all", "0 0 0 0\n0 0 0 0\n", "line 1: the matrix has no counts at all"},
	{"thousands", "1,250\t2\t3\t4\n", "line 1: the matrix has the ambiguous number 1,250"},
	{"heading alone", "Pos,A,C,G,T\n", "line 1: the matrix has no rows"},
	{"empty column", "Pos,A,C,G,T\n1,5,5,5,\n2,5,5,5,\n", "line 2: the matrix has 4 values"},
	{"name alone", ">m\n" + labelledRows + ">cut\n", `line 6: matrix "cut" has no rows`},
	{"sequence among matrices", ">s\nACGT\n>m\n" + labelledRows, `line 1: matrix "s" has no rows`},
	{"TRANSFAC row lost", "AC m\nP0 A C G T\n01 1 2 3 4\n03 1 2 3 4\n//\n", `line 4: matrix "m" has position 3 where 2`},
	{"TRANSFAC value lost", "AC m\nP0 A C G T\n01 1 2 3 N\n//\n", `line 3: matrix "m" has 4 values`},
	{"MEME cut short", memeHead + "MOTIF m\nletter-probability matrix: w= 4\n" + shareColumns, `line 10: matrix "m" has 3 rows, but says w= 4`},
	{"MEME of log-odds", memeHead + "MOTIF m\nlog-odds matrix:\n-1 2 3 4\n", `line 10: matrix "m" has no letter-probability matrix`},
}

func TestRefusedMatrices(t *testing.T) {
	checkRefusals(t, refusedMatrices)
}

func TestAMatrixWithoutCountsIsPassedOver(t *testing.T) {
	const transfac, meme = "AC m\nP0 A C G T\n01 1 2 3 4 T\n02 1 2 3 4 -\n03 1 2 3 4 6\n//\n", "MOTIF m\nletter-probability matrix:\n" + shareColumns
	for _, text := range []string{
		">z\nA [0 0]\nC [0 0]\nG [0 0]\nT [0 0]\n>m\n" + labelledRows,
		">z\nA [ ]\nC [ ]\nG [ ]\nT [ ]\n>m\n" + labelledRows,
		">m\n" + labelledRows + ">z\n" + strings.Repeat("0 0 0 0\n", 4),
		"AC z\nP0 A C G T\n01 0 0 0 0 n\n//\n" + transfac,
		transfac + "AC z\nP0 A C G T\n//\n",
		memeHead + meme + "MOTIF z\nletter-probability matrix: w= 1\n0 0 0 0\n",
		memeHead + "MOTIF z\nletter-probability matrix: w= 0\n" + meme,
	} {
		var said string
		motifs, err := motif.Read(strings.NewReader(text), "f", motif.Options{Warn: func(message string) { said += message }})
		if err != nil || len(motifs) != 1 || motifs[0].Len() != 3 || !strings.Contains(said, `matrix "z" has no counts at all`) {
			t.Errorf("%q: got %v, %v and %q", text, motifs, err, said)
		}
	}
}

func TestAmbiguousMatrices(t *testing.T) {
	for _, c := range []struct {
		text   string
		err    error
		wayOut motif.Options
		want   string
	}{
		{square, motif.ErrLayout, motif.Options{Layout: motif.Rows}, "panel" + squareRows},
		{square, motif.ErrLayout, motif.Options{Layout: motif.Columns}, "panel" + squareColumns},
		{"1 0 -1 -1\n2 -inf -inf -inf\n", motif.ErrLogOdds, motif.Options{LogOddsBase: 2}, "panel=ACGT[[10 5 2.5 2.5] [20 0 0 0]]"},
	} {
		if _, err := motif.Read(strings.NewReader(c.text), "f", motif.Options{}); !errors.Is(err, c.err) {
			t.Errorf("%q: got %v, want %v", c.text, err, c.err)
		}
		if got := read(c.text, c.wayOut); got != c.want {
			t.Errorf("%q with %+v:\n got %s\nwant %s", c.text, c.wayOut, got, c.want)
		}
	}
}
