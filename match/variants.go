package match

import (
	"cmp"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/match/internal/call"
	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/match/internal/explain"
	"github.com/motifwatch/motifwatch/match/internal/place"
	"github.com/motifwatch/motifwatch/match/motif"
)

// variants are a panel's catalogue. Its alleles are the panel's first motifs: each site's reference, and then its alts.
type variants struct {
	*call.Panel
	source                     *catalogue.Catalogue
	settings                   *call.Settings
	minIdentity, minConfidence float64
	// refMotifs has the place in the panel of each site's reference.
	refMotifs []int32
	// placed and distant add up those of the callers.
	placed, distant atomic.Int64
}

func newVariants(c *catalogue.Catalogue, o *Options) (*variants, error) {
	panel, err := call.NewPanel(c)
	v := &variants{Panel: panel, source: c, minIdentity: cmp.Or(o.MinIdentity, DefaultMinIdentity), minConfidence: max(o.MinConfidence, 0.5)}
	v.settings = call.NewSettings(v.minIdentity, v.minConfidence)
	return v, err
}

func (v *variants) alleles() int {
	if v == nil {
		return 0
	}
	return len(v.Description.Sites) + len(v.Description.Alts)
}

// motifs lists the alleles, with room for some more motifs. Each has the sequence of its first record.
func (v *variants) motifs(more int) []motif.Motif {
	motifs := make([]motif.Motif, v.alleles(), v.alleles()+more)
	if v == nil {
		return motifs
	}
	d, next := &v.Description, int32(0)
	for i, site := range v.source.Sites {
		v.refMotifs = append(v.refMotifs, next)
		motifs[next] = motif.Motif{Name: site.Name + "_ref", Site: d.Sites[i], Allele: true}
		for _, alt := range site.Alts {
			next++
			motifs[next] = motif.Motif{Name: alt.Name, Site: site.Name, Allele: true}
		}
		next++
	}
	spell := v.NewSpeller()
	for i := range d.Records {
		for _, verdict := range [...]calls.Verdict{calls.HasRef, calls.HasAlt} {
			at := calls.Call{At: int32(i), Verdict: verdict}
			if d.Records[i].Alt != calls.Synonym && motifs[v.motifOf(at)].Sequence == "" {
				motifs[v.motifOf(at)].Sequence = spell(at)
			}
		}
	}
	return motifs
}

// motifOf returns the place in the panel of the allele that a call at a record names.
func (v *variants) motifOf(at calls.Call) int {
	record := &v.Description.Records[at.At]
	if at.Verdict == calls.HasRef {
		return int(v.refMotifs[record.Site])
	}
	return int(record.Alt + record.Site + 1)
}

// callVariants adds the calls and hits of one read.
func (m *Matcher) callVariants(b *bench, w *readWindow) {
	if m.variants == nil {
		return
	}
	for _, path := range b.caller.Place(w.letters, w.qualities) {
		if path.Minus && m.forwardOnly {
			continue
		}
		read, says := b.caller.Call(path)
		if !says {
			continue
		}
		read.Segment = w.segment
		b.reads = append(b.reads, read)
		b.named = m.variants.altsOf(b.named[:0], &read)
		if !m.skipsReference {
			b.named = refsOf(b.named, b.judge.Molecule(read))
		}
		m.addAlleles(b, w, path)
	}
}

// altsOf appends a call for each alt that a read spells, at the first of its records.
func (v *variants) altsOf(named []calls.Call, read *calls.Read) []calls.Call {
	records := v.Description.Records
	for _, record := range read.Spelled {
		isSame := func(other calls.Call) bool { return records[other.At].Alt == records[record].Alt }
		if records[record].Alt != calls.Synonym && !slices.ContainsFunc(named, isSame) {
			named = append(named, calls.Call{At: record, Verdict: calls.HasAlt})
		}
	}
	return named
}

// refsOf appends a call for each site whose reference a read has, at the first of its records that shows it.
func refsOf(named []calls.Call, verdicts *calls.Verdicts) []calls.Call {
	for _, at := range verdicts.Sites {
		if at.Verdict == calls.HasRef {
			named = append(named, at)
		}
	}
	return named
}

func (m *Matcher) addAlleles(b *bench, w *readWindow, path *place.Path) {
	d := &m.variants.Description
	for _, at := range b.named {
		evidence := b.caller.Describe(at)
		hit, owned := w.hitAt(path, evidence.Begin, evidence.End)
		if !owned {
			continue
		}
		hit.Pattern, hit.CIGAR, hit.Prob, hit.Confidence = evidence.Pattern, evidence.CIGAR, evidence.Prob, evidence.Confidence
		hit.Site = d.Sites[d.Records[at.At].Site]
		hit.Matched, hit.Quality = w.excerpt(path.Strand, evidence.Begin, evidence.End)
		b.found = append(b.found, placedHit{hit, m.variants.motifOf(at), at})
	}
}

// isDisputed reports whether one read's call is not that of its whole molecule.
func (v *variants) isDisputed(at calls.Call, verdicts *calls.Verdicts) bool {
	record := &v.Description.Records[at.At]
	switch at.Verdict {
	case calls.HasAlt:
		return !slices.Contains(verdicts.Alts, record.Alt)
	case calls.HasRef:
		return verdicts.AtSite(record.Site) != calls.HasRef
	}
	return false
}

// note takes a caller's counts of reads.
func (v *variants) note(c *call.Caller) {
	if v != nil {
		v.placed.Add(c.Placed)
		v.distant.Add(c.Distant)
		c.Placed, c.Distant = 0, 0
	}
}

// warnOfDistance tells of reads that are passed over as a relative's, if they are most of those so far.
func (v *variants) warnOfDistance(wording option.Wording) string {
	const least = 20
	if v == nil || v.distant.Load() < max(least, v.placed.Load()) {
		return ""
	}
	return wording.Sprintf("most reads near the variants have an identity of under %g to the reference, and are not called; if the sample really is that far from it, lower %v",
		v.minIdentity, option.MinIdentity)
}

func (v *variants) explain() string {
	c, bases := v.source, 0
	for _, locus := range c.Loci {
		bases += len(locus.Bases)
	}
	return fmt.Sprintf(`Placing reads on the reference, to call %s at %s.
The loci around them are %s of %d bases in all. Elsewhere, %s like them will draw their own reads away. The index takes %s.
A read is sure to be tried if %d bases in a row match, and needs an identity of %g, net of its qualities.
An allele is called at a confidence of %g: against the reference, the other listed alleles, and one that is not listed.
That takes a quality of Q%d for a single base. A read that has something else there counts as other.
Primers masked: %d.
`, explain.Counted(len(v.Description.Records), "record"), explain.Counted(len(c.Sites), "site"), explain.Counted(len(c.Loci), "piece"), bases,
		explain.Counted(len(c.Decoys), "decoy"), inMegabytes(v.Index.Bytes()), v.Index.Guarantee(), v.minIdentity, v.minConfidence, v.settings.LeastQuality(), len(c.Primers))
}

func inMegabytes(bytes int) string { return fmt.Sprintf("%.1f MB", float64(bytes)/1e6) }
