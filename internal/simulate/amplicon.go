package simulate

import (
	"fmt"
	"slices"

	"github.com/motifwatch/motifwatch/match/motif"
)

const (
	ampliconLength = 600
	// variantAt is the 0-based place of an amplicon's variant, and flank the bases on each side of it in a motif.
	variantAt = 300
	flank     = 15
)

// An Amplicon is a random sequence with one substitution in its middle.
type Amplicon struct {
	// Site names the variant, and the sequence in a reference.
	Site     string
	Ref, Alt []byte
}

// Amplicons returns one amplicon for each site.
func (s *Simulator) Amplicons(sites ...string) (amplicons []Amplicon) {
	for _, site := range sites {
		ref := s.Genome(ampliconLength)
		alt := slices.Clone(ref)
		alt[variantAt] = s.otherBase(ref[variantAt])
		amplicons = append(amplicons, Amplicon{site, ref, alt})
	}
	return amplicons
}

// AmpliconReads returns whole R10 reads of an amplicon, each of which has the other allele with some probability.
func (s *Simulator) AmpliconReads(a Amplicon, altShare float64, count int) []Read {
	reads := make([]Read, count)
	for i := range reads {
		library := Library{Profile: R10, Genome: a.Ref, Length: ampliconLength, Indels: true}
		if s.random.Float64() < altShare {
			library.Genome = a.Alt
		}
		reads[i] = s.Read(library)
	}
	return reads
}

// Alleles returns the motifs that the amplicon's variant gives.
func (a Amplicon) Alleles() []motif.Motif {
	alleles := []string{string(a.Ref[variantAt]), string(a.Alt[variantAt])}
	return motif.Alleles(a.Site, string(a.Ref[variantAt-flank:variantAt]), alleles, string(a.Ref[variantAt+1:variantAt+1+flank]))
}

// Variants returns the amplicons' variants as a VCF, and the FASTA that it refers to.
func Variants(amplicons []Amplicon) (vcf, reference []byte) {
	vcf = []byte("##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n")
	for _, a := range amplicons {
		vcf = fmt.Appendf(vcf, "%s_gene\t%d\t%[1]s\t%[3]c\t%c\t.\t.\t.\n", a.Site, variantAt+1, a.Ref[variantAt], a.Alt[variantAt])
		reference = fmt.Appendf(reference, ">%s_gene\n%s\n", a.Site, a.Ref)
	}
	return vcf, reference
}
