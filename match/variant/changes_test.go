package variant

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match/internal/catalogue"
)

// The gene is V K I H V | F | W *, and an intron divides its F.
//
//	1    6   9   12  15  18  21 22     28 30  33  36
//	CCATC GTG AAA ATA CAT GTC T  GTCCAG TC TGG TAA GCA
const (
	geneContig = "CCATC" + "GTGAAAATACATGTCT" + "GTCCAG" + "TCTGGTAA" + "GCA"
	geneFASTA  = ">g\n" + geneContig
)

func gff3(rows ...string) string {
	return "##gff-version 3\n" + strings.ReplaceAll(strings.Join(rows, "\n"), " ", "\t") + "\n"
}

var (
	geneGFF = gff3(
		"g . gene 1 38 . + . ID=gene-Rv1;Name=abc;locus_tag=Rv1", "g . CDS 6 21 . + 0 ID=cds-1;Parent=gene-Rv1", "g . CDS 28 35 . + 2 ID=cds-1;Parent=gene-Rv1",
		"g . gene 2 9 . - . ID=r;Name=rrs", "g . rRNA 2 9 . - . ID=rna-r;Parent=r",
	)
	changeTrials = inGene([]trial{
		{list: "C1T\n2C>G, g.3A>C # two\nnuc:T4A\nC1T", want: "C1T_alt 1C>T 2C>G_alt 2C>G g.3A>C_alt 3A>C nuc_T4A_alt 4T>A"},
		{list: "Mutations\ng:C1T Alpha 20I", want: "g_C1T_alt 1C>T"},
		{list: "del:2:3\n2-4del\nC2-\n2:GG\ng.3_4dup", want: "del_2_3_alt 2CAT> 2-4del_alt 2CAT> C2-_alt 2C> 2_GG_alt 3>GG g.3_4dup_alt 3>AT"},
		{list: "abc:K2N", want: "abc_K2N_alt 9AAA>AAT 9AAA>AAC ~ 9AAA>AAG"},
		{list: "Rv1 p.(Lys2Met)\trifampicin\nABC_LYS2TRP", want: "Rv1_p.(Lys2Met)_alt 9AAA>ATG ~ 9AAA>AAG ABC_LYS2TRP_alt 9AAA>TGG ~ 9AAA>AAG"},
		{list: "abc_p.Trp7*", want: "abc_p.Trp7*_alt 30TGG>TAA 30TGG>TAG 30TGG>TGA"},
		{list: "abc p.Ter8TrpextTer?", want: "abc_p.Ter8TrpextTer?_alt 33TAA>TGG ~ 33TAA>TAG 33TAA>TGA"},
		{list: "abc:F6M", want: "abc_F6M_alt 21T>A+28TC>TG ~ 21T>T+28TC>TT"},
		{list: "abc:M1W", want: "abc_M1W_alt 6GTG>TGG ~ 6GTG>ATG"},
		{list: "abc p.Lys2=", want: "abc_p.Lys2=_alt 9AAA>AAG"},
		{list: "abc p.His4_Val5del", want: "abc_p.His4_Val5del_alt 15CATGTC> 13TACATG>"},
		{list: "abc p.Lys2delinsTrpMet", want: "abc_p.Lys2delinsTrpMet_alt 9AAA>TGGATG"},
		{list: "abc p.Lys2_Ile3insTrp", want: "abc_p.Lys2_Ile3insTrp_alt 12>TGG"},
		{list: "abc c.−3A>T\nabc:C-1T\nabc c.*2C>T\nabc c.16+1G>A\nabc 17T>C", want: "abc_c.-3A>T_alt 3A>T abc_C-1T_alt 5C>T abc_c.*2C>T_alt 37C>T abc_c.16+1G>A_alt 22G>A abc_17T>C_alt 28T>C"},
		{list: "abc c.1_2delGT\nabc c.1_2insCC\nabc c.2delinsAA", want: "abc_c.1_2delGT_alt 6GT> abc_c.1_2insCC_alt 7>CC abc_c.2delinsAA_alt 7T>AA"},
		{list: "rrs n.2C>A\nrrs A3G\nrrs n.1_2insAC\nrrs r.1_2dup", want: "rrs_n.2C>A_alt 8G>T rrs_A3G_alt 7T>C rrs_n.1_2insAC_alt 9>GT rrs_r.1_2dup_alt 8>GA"},
		{list: "Gene,Mutation,Drug\nabc,p.Lys2Met,x\nabc,K2W,x", field: "drug", want: "x_alt 9AAA>ATG 9AAA>TGG ~ 9AAA>AAG"},
		{list: "gene;codon;ref_aa;alt_aa\nabc;7;W;M", want: "abc_W7M_alt 30TGG>ATG"},
		{list: "abc p.Lys2fs\nabc_LoF\nabc:K2X\nC1T", want: "C1T_alt 1C>T", says: "skipped 3 changes that too many sequences would fit"},
		{list: "abc p.Val5_Phe6del", says: "skipped 1 change"},
		{list: "C1T\nabc:S2N", says: `v: line 2: "abc_S2N" has S as residue 2, but the reference has K there (AAA); Files.SkipBad`},
		{list: "C1T\nabc:S2N", skipBad: true, want: "C1T_alt 1C>T", says: "line 2: skipped"},
		{list: "A1T", says: `line 1: "A1T" replaces A, but the reference has C there`},
		{list: "abc:K9N", says: "past the 8 codons"},
		{list: "xyz:K2N", says: "a gene that the annotation lacks"},
		{list: "xyz:A2T", says: `"xyz" is neither a contig of r.fa nor a gene`},
		{list: "rrs:K2N", says: "no CDS"},
		{list: "K2N", says: "names no gene"},
		{list: "abc 4delA", says: "two ways"},
		{list: "abc_a4t", says: "two ways"},
		{list: "abc K2N A3T", says: "names no gene or contig itself"},
		{list: "abc c.1_2del insCA", says: `"insCA" looks like`},
		{list: "abc:W7M 12 of 20 reads", want: "abc_W7M_alt 30TGG>ATG"},
		{list: "gene,position,ref,alt\nabc,7,W,M", want: "abc_W7M_alt 30TGG>ATG"},
		{list: "C1T as well as abc:K2N", says: `"abc:K2N" looks like a further change`},
		{list: "C1T\nC1Tt3", says: `line 2: "C1Tt3" is no change`},
		{list: "abc:2K", says: "the reference's own amino acid"},
	})
)

func inGene(trials []trial) []trial {
	for i := range trials {
		trials[i].fasta, trials[i].genes = geneFASTA, geneGFF
	}
	return trials
}

var annotationTrials = []trial{
	{name: "none", list: "abc:K2M", skipBad: true, says: `line 1: "abc_K2M" needs the genes of the reference: give their GFF3 with Files.Annotation`},
	{name: "Nextclade", genes: ".\t.\tgene\t6\t20\t.\t+\t.\t gene_name=abc\n", list: "abc:K2M", want: "abc_K2M_alt 9AAA>ATG ~ 9AAA>AAG"},
	{name: "Prokka", genes: gff3("x Prodigal CDS 6 20 . + 0 ID=P_1;gene=abc", "##FASTA", ">x", "A"), list: "P_1:K2M", want: "P_1_K2M_alt 9AAA>ATG ~ 9AAA>AAG", says: `took its contig "x" to be "g"`},
	{name: "a phase", genes: gff3("g . CDS 4 20 . + 2 Name=abc"), list: "abc:K2M", want: "abc_K2M_alt 9AAA>ATG ~ 9AAA>AAG"},
	{name: "another code", genes: gff3("g . CDS 6 20 . + 0 Name=abc;transl_table=4"), list: "abc:K2W", want: "abc_K2W_alt 9AAA>TGA 9AAA>TGG ~ 9AAA>AAG"},
	{
		name: "PlasmoDB", list: "ABC:W7M\nPF_1:W7M", want: "ABC_W7M_alt 30TGG>ATG PF_1_W7M_alt 30TGG>ATG",
		genes: gff3("g . CDS 28 35 . + 2 ID=c2;Parent=PF_1.1", "g . CDS 6 21 . + 0 ID=c1;Parent=PF_1.1", "g . mRNA 1 38 . + . ID=PF_1.1;Parent=PF_1", "g . protein_coding_gene 1 38 . + . ID=PF_1;Name=ABC"),
	},
	{
		name: "Ensembl, with a spliced leader", list: "abc c.-2T>A\nT1:F1M", want: "abc_c.-2T>A_alt 4T>A T1_F1M_alt 21T>A+28TC>TG ~ 21T>T+28TC>TT",
		genes: gff3("g . gene 1 38 . + . ID=gene:G;Name=abc", "g . mRNA 1 38 . + . ID=transcript:T1;Parent=gene:G;tag=basic,Ensembl_canonical",
			"g . exon 1 4 . + . Parent=transcript:T1", "g . exon 20 21 . + . Parent=transcript:T1", "g . exon 28 38 . + . Parent=transcript:T1",
			"g . CDS 21 21 . + 0 ID=CDS:P1;Parent=transcript:T1", "g . CDS 28 35 . + 2 ID=CDS:P1;Parent=transcript:T1",
			"g . mRNA 1 38 . + . ID=transcript:T2;Parent=gene:G", "g . CDS 6 20 . + 0 ID=CDS:P2;Parent=transcript:T2"),
	},
	{
		name: "two transcripts", list: "abc:K2M\nabc:V1M", skipBad: true, want: "abc_K2M_alt 9AAA>ATG ~ 9AAA>AAG", says: `fits both "t1" and "t2"`,
		genes: gff3("g . mRNA 1 38 . + . ID=t1;gene=abc", "g . CDS 6 20 . + 0 Parent=t1", "g . mRNA 1 38 . + . ID=t2;gene=abc", "g . CDS 18 26 . + 0 Parent=t2"),
	},
	{
		name: "slippage", list: "ORF1ab:N3M\nORF1b:N1M\nORF1a:K2M\nnsp2:N1M",
		want: "ORF1ab_N3M_alt 11AAT>ATG ~ 11AAT>AAC ORF1b_N1M_alt 11AAT>ATG ~ 11AAT>AAC ORF1a_K2M_alt 9AAA>ATG ~ 9AAA>AAG nsp2_N1M_alt 11AAT>ATG ~ 11AAT>AAC",
		genes: gff3("g . gene 6 19 . + . ID=G;Name=ORF1ab", "g . CDS 6 11 . + 0 ID=ab;Parent=G", "g . CDS 11 19 . + 0 ID=ab;Parent=G", "g . CDS 6 14 . + 0 ID=a;Parent=G",
			"g . mature_protein_region_of_CDS 11 19 . + . ID=id-1;Parent=ab;Note=nsp2%3B_made_by_one"),
	},
	{name: "GTF", genes: "g\t.\tCDS\t6\t20\t.\t+\t0\tgene_id \"abc\";", list: "C1T", says: "a.gff: line 1: this is GTF"},
	{name: "damaged", genes: gff3("g . CDS 20 6 . + 0 ID=a"), list: "C1T", says: "a.gff: line 2: "},
}

func TestAnnotations(t *testing.T) {
	for _, c := range annotationTrials {
		c.fasta = geneFASTA
		c.run(t)
	}
}

func TestDeletionsOfNeighbouringResiduesAreJoined(t *testing.T) {
	loaded, _ := (&trial{list: "abc:H4-,abc:V5-", fasta: geneFASTA, genes: geneGFF}).load(t)
	if got := describe(loaded); strings.Count(got, " 13TACATG>") != 2 {
		t.Errorf("got %s", got)
	}
}

func TestADeletionCanCauseTheSubstitutionBesideIt(t *testing.T) {
	// Of H4 and V5, C[AT G]TC leaves CTC, which is L.
	loaded, _ := (&trial{list: "abc:V5L,abc:H4-", fasta: geneFASTA, genes: geneGFF}).load(t)
	got, _, _ := strings.Cut(describe(loaded), " ~")
	if want := "18GTC>CTG 16ATG>"; !strings.HasSuffix(got, want) {
		t.Errorf("got %s, want it to end with %s", got, want)
	}
}

// translate is a plain restatement of the standard code, in the alphabet's order.
func translate(bases string) (protein string) {
	const code = "KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF"
	for ; len(bases) >= 3; bases = bases[3:] {
		index := func(i int) int { return strings.IndexByte("ACGT", bases[i]) }
		protein += string(code[16*index(0)+4*index(1)+index(2)])
	}
	return protein
}

func apply(genome string, r catalogue.Record) string {
	for _, e := range slices.Backward(append([]catalogue.Edit{r.Edit}, r.Rest...)) {
		genome = genome[:e.Begin] + e.Alt + genome[int(e.Begin)+len(e.Ref):]
	}
	return genome
}

// A random mutation of a spliced gene, on either strand, is named by its protein. The records must include it, and give no other protein.
func TestAPlantedMutationIsAmongItsRecords(t *testing.T) {
	const length, intron = 150, "GTAAGTCCAG"
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		coding, minus := string(simulate.New(seed).Genome(length)), seed%2 == 1
		mutant, change, at := mutate(random, coding, seed/2%4)
		if change == "" {
			continue
		}
		// The intron divides a substitution's codon, or lies before an insertion or deletion.
		split := 1 + random.IntN(9)
		if len(mutant) == length {
			split = at + random.IntN(3)
		}
		strand := func(bases string) string {
			if minus {
				return simulate.ReverseComplement(bases)
			}
			return bases
		}
		inContig := func(bases string) string { return strand(bases[:split] + intron + bases[split:]) }
		proteinOf := func(r catalogue.Record) string {
			bases := strand(apply(inContig(coding), r))
			return translate(bases[:split] + bases[split+len(intron):])
		}
		first, sign := split, "+"
		if minus {
			first, sign = length-split, "-"
		}
		c := trial{list: "x p." + change, fasta: ">g\n" + inContig(coding), genes: gff3(
			fmt.Sprintf("g . CDS 1 %d . %s . ID=x", first, sign), fmt.Sprintf("g . CDS %d %d . %s . ID=x", first+len(intron)+1, length+len(intron), sign),
		)}
		loaded, said := c.load(t)
		if said != "" {
			t.Fatalf("seed %d: %s", seed, said)
		}
		records := loaded.Sites[0].Alts[0].Records
		planted := slices.ContainsFunc(records, func(r catalogue.Record) bool { return apply(inContig(coding), r) == inContig(mutant) })
		strays := slices.ContainsFunc(records, func(r catalogue.Record) bool { return proteinOf(r) != translate(mutant) })
		changing := slices.ContainsFunc(loaded.Sites[0].Synonyms, func(r catalogue.Record) bool { return proteinOf(r) != translate(coding) })
		if !planted || strays || changing {
			t.Errorf("seed %d: %s", seed, describe(loaded))
		}
	}
}

// mutate substitutes, deletes, inserts or duplicates near the codon that begins at a position. The change is empty if it is none, or of two kinds.
func mutate(random *rand.Rand, coding string, kind uint64) (mutant, change string, at int) {
	at = 3 * (20 + random.IntN(10))
	site, size := at+random.IntN(3), 3*(1+random.IntN(2))
	added := string(simulate.New(random.Uint64()).Genome(size))
	mutant = [...]string{
		coding[:at] + added[:3] + coding[at+3:],
		coding[:site] + coding[site+size:],
		coding[:site] + added + coding[site:],
		coding[:site+size] + coding[site:],
	}[kind]
	before, after := translate(coding), translate(mutant)
	i, n := 0, size/3
	for i < len(before) && before[i] == after[i] {
		i++
	}
	switch {
	case kind == 0 && before != after:
		change = fmt.Sprintf("%c%d%c", before[i], i+1, after[i])
	case kind == 1 && before[i+n:] == after[i:]:
		change = fmt.Sprintf("%c%d_%c%ddel", before[i], i+1, before[i+n-1], i+n)
	case kind == 2 && before[i:] == after[i+n:]:
		change = fmt.Sprintf("%c%d_%c%dins%s", before[i-1], i, before[i], i+1, after[i:i+n])
	case kind == 3 && before[i-n:] == after[i:]:
		change = fmt.Sprintf("%c%d_%c%ddup", before[i-n], i-n+1, before[i-1], i)
	}
	return mutant, change, at
}

func FuzzChanges(f *testing.F) {
	for _, c := range changeTrials {
		f.Add(c.list, c.field)
	}
	f.Fuzz(func(t *testing.T, list, field string) {
		(&trial{list: list, field: field, fasta: geneFASTA, genes: geneGFF, skipBad: true}).explained(t)
	})
}

func FuzzAnnotation(f *testing.F) {
	for _, c := range annotationTrials {
		f.Add(c.genes, c.list+"\nabc:2del\nabc p.2_3insW\nabc c.*1del\nabc n.-1dup")
	}
	f.Fuzz(func(t *testing.T, genes, list string) {
		(&trial{list: list, fasta: geneFASTA, genes: genes, skipBad: true}).explained(t)
	})
}
