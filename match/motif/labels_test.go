package motif_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/match/motif"
)

func TestSitesTargetsAndVariants(t *testing.T) {
	for _, c := range []struct{ text, target, want string }{
		{">a site=s target=t more\nACGT\n>b [Target=u]\nGGCC\n", "", "a ACGT s t; b GGCC  u"},
		{">a target=t\nACGT\n", "flu", "a ACGT  flu"},
		{"name,Site,sequence,Target\na,s,ACGTAA,t\n", "", "a ACGTAA s t"},
		{"target,guide,sequence\nTP53,g1,ACGTAA\nTP53,g2,ACGTCC\n", "", "g1 ACGTAA  TP53; g2 ACGTCC  TP53"},
		{"target,sequence\nTP53,ACGTAA\nMYC,ACGTCC\n", "", "TP53 ACGTAA  TP53; MYC ACGTCC  MYC"},
		{"sgRNA,Seq,Gene\ng1,ACGTAA,TP53\n", "", "g1 ACGTAA  TP53"},
		{"a\tACGTAACCGGTTACGTAA\tTP53\nb\tACGTAACCGGTTACGTCC\tTP53\nc\tACGTAACCGGTTACGTGG\tMYC\n", "", "a ACGTAACCGGTTACGTAA  TP53; b ACGTAACCGGTTACGTCC  TP53; c ACGTAACCGGTTACGTGG  MYC"},
		{"a\tACGTAACCGGTTACGTAA\t25nm\nb\tACGTAACCGGTTACGTCC\t25nm\n", "", "a ACGTAACCGGTTACGTAA  ; b ACGTAACCGGTTACGTCC  "},
		{"a ACGTAACCGGTTACGTAA T\nb ACGTAACCGGTTACGTCC T\nc ACGTAACCGGTTACGTGG BCKDHA\n", "", "a ACGTAACCGGTTACGTAA  T; b ACGTAACCGGTTACGTCC  T; c ACGTAACCGGTTACGTGG  BCKDHA"},
		{"a,ACGTAACCGGTTACGTAA,F\nb,ACGTAACCGGTTACGTCC,F\nc,ACGTAACCGGTTACGTGG,R\n", "", "a ACGTAACCGGTTACGTAA  ; b ACGTAACCGGTTACGTCC  ; c ACGTAACCGGTTACGTGG  "},
		{"sgRNA,Seq,Gene,\ng1,ACGTAA,T,\n", "", "g1 ACGTAA  T"},
		{"name,site\nEcoRI,GAATTC\n", "", "EcoRI GAATTC  "},
		{"sequence,target\nACGTAA,flu\nACGTAA,cold\nACGTCC,flu\n", "", "ACGTAA ACGTAA  flu; ACGTAA_2 ACGTAA  cold; ACGTCC ACGTCC  flu"},
		{">v\nACGT[A/T\n/GG]CC\n", "", "v_ref ACGTACC v  allele; v_alt ACGTTCC v  allele; v_alt2 ACGTGGCC v  allele"},
		{"name\tsequence\nv\tACGT[-/AG]CC\n", "", "v_ref ACGTCC v  allele; v_alt ACGTAGCC v  allele"},
		{"x ACGT[A/-]CC\n", "", "x_ref ACGTACC x  allele; x_alt ACGTCC x  allele"},
		{"AC[A/T]CC\n", "", "AC[A/T]CC_ref ACACC AC[A/T]CC  allele; AC[A/T]CC_alt ACTCC AC[A/T]CC  allele"},
		{">v\nAC[A/T]CC[G/C]T\n", "", `p: line 1: motif "v" has two variants`},
		{">v\nAC[A/a]CC\n", "", `p: line 1: motif "v" has the allele "a" twice`},
		{">v\n[A/T]\n", "", `p: line 1: motif "v" has no flanks`},
		{">v\nAC[A/?]CC\n", "", `p: line 1: motif "v_alt" has '?'`},
	} {
		motifs, err := motif.Read(strings.NewReader(c.text), "p", motif.Options{Target: c.target})
		var read []string
		for _, m := range motifs {
			read = append(read, fmt.Sprintf("%s %s %s %s%s", m.Name, m.Sequence, m.Site, m.Target, map[bool]string{true: " allele"}[m.Allele]))
		}
		if got := strings.Join(read, "; "); err == nil && got != c.want || err != nil && !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%q: got %q, %v; want %q", c.text, got, err, c.want)
		}
	}
}
