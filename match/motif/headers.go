package motif

import (
	"cmp"
	"regexp"
	"strings"
)

// How databases name a gene in a header.
var geneHeaders = []func() *regexp.Regexp{
	// ResFinder: blaTEM-1B_1_AY458016
	pattern(`^(\S+?)_\d+_+(?:[A-Z]{2,3}_)?[A-Z]{1,6}_?\d{4,}\S*(?:\s|$)`),
	// A few of its headers end in a bare number. Brackets tell them from a contig's name: aph(6)-Id_5_18676889
	pattern(`^([a-z]{3}\(\S+?)_\d+_\d{6,}(?:\s|$)`),
	// SRST2 and Kleborate: 104__KPC_Bla__KPC-2__815
	pattern(`^\d+__\S+?__(\S+?)(?:[._]v\d+)?__\d+(?:\s|$)`),
	// CARD: gb|AY458016.1|+|0-861|ARO:3000873|TEM-1 [Escherichia coli]
	pattern(`\|ARO:\d+\|([^|\[]*[^|\[\s])`),
	// AMRFinderPlus: WP_000027057.1|NG_050145.1|1|1|blaTEM-1|blaTEM|class_A_beta-lactamase_TEM-1
	pattern(`^\S+?\|\d\|\d\|([^|\s]+)\|`),
	// ABRicate: ncbi~~~blaTEM-1~~~NG_050145.1~~~BETA-LACTAM
	pattern(`^[^~\s]+~~~([^~\s]+?)(?:_\d+)?~~~`),
	// NCBI's coding sequences: lcl|NC_000962.3_cds_NP_215181.1_667 [gene=rpoB]
	pattern(`\[gene=([^\]]+)\]`),
}

var (
	// numberedAllele is the numbering of mcr (mcr-1.1), of most beta-lactamases (blaTEM-1B, CTX-M-15), and of the rest and qnr (blaLEN19, qnrS1).
	// In other names, such as sul1 and dfrA12, the number is that of a gene.
	numberedAllele = pattern(`^(?:((?i:mcr)-\d+)(?:\.\d+)?|(bla\S+?|[A-Z]{2,}[A-Za-z-]*?)-\d+[A-Za-z]?(?:-[a-z])?|(blaLEN|(?i:cfiA|cfxA|cphA|qnr[A-Z]+))\d+)$`)
	accession      = pattern(`(?:^|\|)(?:[A-Z]{2}_)?[A-Z]{0,6}\d{5,}(?:\.\d+)?(?:$|[|:])`)
	// ending is how NCBI and ENA close a description.
	ending = pattern(`(?i),? (?:(?:nearly |near )?complete|partial|whole genome shotgun) (?:genome|sequence|cds)\b.*|,? genome assembly.*|, \S+ Primary Assembly.*`)
	// part is where a description turns from the organism to one of its sequences.
	part = pattern(`(?i)(?:,? (?:genomic |viral )?c?[DR]NA)?,? (?:segment|chromosome|chr\d+|unplaced|(?:genomic )?scaffold|\S*(?:node|contig|scaffold|ctg)[_.-]?\d+\S*)(?:[ :,].*)?$|,? (?:genomic )?[DR]NA$`)
	// An influenza strain's name is in brackets, and a gene's name may follow without the word segment.
	influenza = pattern(`^Influenza [A-D] virus \([A-D]/(?:[^()]|\([^()]*\))*\)`)
	// The strains of a species have much the same ribosomal RNA, so they are one target.
	ribosomal = pattern(`^(.+?)(?: strain .*| gene for)? \d+S (?:ribosomal |r)RNA`)
)

// targetOfHeader returns the gene or the organism that a database's header describes, or nothing for any other header.
func targetOfHeader(header string) string {
	const longest = 1000
	header = trim(header)
	if len(header) > longest {
		return ""
	}
	for _, form := range geneHeaders {
		if found := form().FindStringSubmatch(header); found != nil {
			return geneFamily(found[1])
		}
	}
	name, description := firstWord(header)
	description = trim(strings.TrimPrefix(description, "|"))
	end := ending().FindStringIndex(description)
	if end == nil || !accession().MatchString(name) {
		return ""
	}
	return organism(description[:end[0]], description)
}

// geneFamily drops an allele's number. Most reads cannot tell such alleles apart, so as targets they would get no hits.
func geneFamily(gene string) string {
	if found := numberedAllele().FindStringSubmatch(gene); found != nil {
		return found[1] + found[2] + found[3]
	}
	return gene
}

// organism drops which chromosome, segment or contig a subject is. A plasmid moves between species, so it stays a target of its own.
func organism(subject, description string) string {
	if _, plasmid, found := strings.Cut(description[len(subject):], "plasmid:"); found {
		return subject + " plasmid " + trim(plasmid)
	}
	if found := ribosomal().FindStringSubmatch(subject); found != nil {
		return found[1]
	}
	return cmp.Or(influenza().FindString(subject), part().ReplaceAllString(subject, ""))
}
