package call

import (
	"fmt"
	"slices"

	"github.com/motifwatch/motifwatch/internal/fastpath"
	"github.com/motifwatch/motifwatch/internal/results/calls"
	"github.com/motifwatch/motifwatch/match/internal/catalogue"
	"github.com/motifwatch/motifwatch/match/internal/place"
)

// A Panel is a catalogue made ready for calling. It is safe for concurrent use.
type Panel struct {
	stretches
	// Description has the sites, alts and records. Their spans count the steps of the index's text.
	Description calls.Description

	// edits has what a read must spell for each record, at the record's place.
	edits [][]edit
	// short holds the alleles that can be aligned across, and wide those of them whose differences may lie far apart.
	short, wide alleleList
	// decisive marks the positions of the text at which one miscall could hide an allele.
	decisive []bool
	// junctions are the ends of the other alleles, by side and then in order.
	junctions [2][]junction
	// watched are the spans in which a read can say anything of a record, in order and apart.
	watched                    []calls.Span
	watchedBegins, watchedEnds fastpath.Ascending
	// primers are by strand and then in order. The longest has widestPrimer bases.
	primers      [2][]primer
	widestPrimer int
}

// An edit is a piece of a record. The bases from begin up to end that its allele leaves alone must agree with the reference.
type edit struct {
	begin, end int
	// allele is nil for a piece of a codon that does not change.
	allele *allele
}

// NewPanel indexes a catalogue.
func NewPanel(c *catalogue.Catalogue) (*Panel, error) {
	length := 0
	for _, stretch := range slices.Concat(c.Loci, c.Decoys) {
		length += len(stretch.Bases)
	}
	// The rest of the index's room is for the margins between them.
	if most := place.MaxText / 4 * 3; length > most {
		return nil, fmt.Errorf("the reference around the variants has %d bases, and the limit is %d: split the list", length, most)
	}
	p := &Panel{stretches: newStretches(c.Loci, c.Decoys)}
	if err := p.addSites(c.Sites); err != nil {
		return nil, err
	}
	p.shareAlleles()
	p.watch()
	p.addPrimers(c.Primers)
	return p, nil
}

// A listed record is one that awaits its place.
type listed struct {
	source    *catalogue.Record
	site, alt int32
	edits     []edit
}

// addSites describes the records, in the order of their spans.
func (p *Panel) addSites(sites []catalogue.Site) error {
	d := &p.Description
	alts, sources := 0, 0
	for i := range sites {
		alts += len(sites[i].Alts)
		sources += len(sites[i].Synonyms)
		for _, alt := range sites[i].Alts {
			sources += len(alt.Records)
		}
	}
	d.Sites, d.Alts = make([]string, 0, len(sites)), make([]calls.Alt, 0, alts)
	records, pieces := make([]listed, 0, sources), 0
	add := func(sources []catalogue.Record, alt int) {
		for i := range sources {
			records = append(records, listed{source: &sources[i], site: int32(len(d.Sites)), alt: int32(alt)})
			pieces += 1 + len(sources[i].Rest)
		}
	}
	for i := range sites {
		for _, alt := range sites[i].Alts {
			add(alt.Records, len(d.Alts))
			d.Alts = append(d.Alts, calls.Alt{Name: alt.Name, Site: int32(i)})
		}
		add(sites[i].Synonyms, calls.Synonym)
		d.Sites = append(d.Sites, sites[i].Name)
	}
	edits, alleles := make([]edit, 0, pieces), make([]allele, pieces)
	order := make([]uint64, len(records))
	for i := range records {
		source, first := records[i].source, len(edits)
		for piece := range 1 + len(source.Rest) {
			written := &source.Edit
			if piece > 0 {
				written = &source.Rest[piece-1]
			}
			e, found := p.editOf(source.Contig, written, &alleles[len(edits)])
			if !found {
				return fmt.Errorf("site %q lies outside the reference that was read", d.Sites[records[i].site])
			}
			edits = append(edits, e)
		}
		records[i].edits = edits[first:]
		order[i] = uint64(edits[first].span().Begin)<<32 | uint64(i)
	}
	slices.Sort(order)
	d.Records, p.edits = make([]calls.Record, len(records)), make([][]edit, len(records))
	for place, key := range order {
		r := &records[uint32(key)]
		p.edits[place] = r.edits[:1+len(r.source.Rest)]
		d.Records[place] = r.describe(p.edits[place])
	}
	return nil
}

func (r *listed) describe(edits []edit) calls.Record {
	s := r.source
	record := calls.Record{Span: edits[0].span(), Site: r.site, Alt: r.alt, Chrom: s.Contig, Pos: s.Begin + 1, RefBases: s.Ref, AltBases: s.Alt}
	if s.Ref == "" {
		record.Pos-- // An insertion goes by the base before it.
	}
	for _, e := range edits[1:] {
		record.Rest = append(record.Rest, e.span())
	}
	if a := edits[0].allele; a != nil && a.shift() <= 0 {
		// A read that may have the allele is put in doubt over the whole span, which is more than this.
		record.Slack = int32(min(a.changes-1, 12))
	}
	return record
}

func (e *edit) span() calls.Span {
	if e.begin < e.end {
		return bases(e.begin, e.end)
	}
	return e.allele.span()
}

// editOf finds a written edit in the text, and makes its allele in the memory given.
func (p *Panel) editOf(contig string, written *catalogue.Edit, a *allele) (e edit, found bool) {
	locus, offset, found := p.locusAfter(contig, written.Begin+int64(len(written.Ref))-1)
	if !found || written.Begin < p.all[locus].Begin {
		return e, false
	}
	begin, ref, alt := int(written.Begin+offset), written.Ref, written.Alt
	// A record of up to a codon means all its bases. A longer one is often padded to suit another allele.
	if len(ref) == len(alt) && len(ref) <= 3 {
		e.begin, e.end = begin, begin+len(ref)
	}
	for ref != "" && alt != "" && ref[len(ref)-1] == alt[len(alt)-1] {
		ref, alt = ref[:len(ref)-1], alt[:len(alt)-1]
	}
	for ref != "" && alt != "" && ref[0] == alt[0] {
		begin, ref, alt = begin+1, ref[1:], alt[1:]
	}
	if ref == alt {
		return e, e.begin < e.end
	}
	*a = allele{begin: begin, end: begin + len(ref), to: begin + len(ref), alt: alt}
	a.changes = max(a.shift(), -a.shift())
	for i := range min(len(ref), len(alt)) {
		if ref[i] != alt[i] && len(ref) == len(alt) {
			a.changes++
		}
	}
	if ref == "" || alt == "" {
		p.moveLeft(a, ref+alt)
	}
	e.allele = a
	return e, true
}

// moveLeft finds the repeat in which some bases that are inserted or deleted could lie anywhere.
func (p *Panel) moveLeft(a *allele, unit string) {
	left, right := 0, 0
	for p.text[a.begin-left-1] == unit[len(unit)-1-left%len(unit)] {
		left++
	}
	for p.text[a.end+right] == unit[right%len(unit)] {
		right++
	}
	a.begin, a.end, a.to = a.begin-left, a.end-left, a.end+right
	if cut := len(unit) - left%len(unit); a.alt != "" && cut < len(unit) {
		a.alt = unit[cut:] + unit[:cut]
	}
}

// shareAlleles gives the records that spell the same one allele.
func (p *Panel) shareAlleles() {
	type use struct {
		*edit
		record int32
	}
	uses := make([]use, 0, len(p.edits))
	for record, edits := range p.edits {
		for i := range edits {
			if edits[i].allele != nil {
				uses = append(uses, use{&edits[i], int32(record)})
			}
		}
	}
	slices.SortFunc(uses, func(a, b use) int { return compareAlleles(a.allele, b.allele) })
	records := make([]int32, len(uses))
	alleles := make([]*allele, 0, len(uses))
	first := 0
	for i, u := range uses {
		if i == 0 || compareAlleles(uses[first].allele, u.allele) != 0 {
			first = i
			alleles = append(alleles, u.allele)
		}
		records[i], u.allele = u.record, uses[first].allele
		u.allele.records = records[first : i+1]
	}
	var wide []*allele
	short := alleles[:0]
	p.decisive = make([]bool, len(p.text))
	for _, a := range alleles {
		for t := a.begin; a.changes == 1 && t < max(a.to, a.begin+1); t++ {
			p.decisive[t] = true
		}
		if a.isLong() {
			p.addJunctions(a)
			continue
		}
		short = append(short, a)
		if min(a.end-a.begin, len(a.alt)) >= loneRun {
			wide = append(wide, a)
		}
	}
	p.short, p.wide = newAlleleList(short), newAlleleList(wide)
	for side := range p.junctions {
		slices.SortStableFunc(p.junctions[side], func(a, b junction) int { return a.point - b.point })
	}
}

func (p *Panel) watch() {
	spans := make([]calls.Span, 0, len(p.Description.Records))
	for i := range p.Description.Records {
		r := &p.Description.Records[i]
		spans = append(append(spans, r.Span), r.Rest...)
	}
	spans = joined(spans)
	for _, junctions := range p.junctions {
		for _, j := range junctions {
			spans = append(spans, steps(2*j.point, 2*j.point+1))
		}
	}
	p.watched = joined(spans)
	begins, ends := make([]int32, len(p.watched)), make([]int32, len(p.watched))
	for i, span := range p.watched {
		begins[i], ends[i] = span.Begin, span.End
	}
	p.watchedBegins, p.watchedEnds = fastpath.NewAscending(begins), fastpath.NewAscending(ends)
}

func joined(spans []calls.Span) []calls.Span {
	slices.SortFunc(spans, func(a, b calls.Span) int { return int(a.Begin - b.Begin) })
	kept := spans[:0]
	for _, span := range spans {
		if n := len(kept) - 1; n >= 0 && span.Begin <= kept[n].End+1 {
			kept[n].End = max(kept[n].End, span.End)
		} else {
			kept = append(kept, span)
		}
	}
	return kept
}

// watchedIn returns the watched spans that meet some bases of the text.
func (p *Panel) watchedIn(begin, end int) []calls.Span {
	first := p.watchedEnds.From(2*begin + 1)
	return p.watched[first:max(first, p.watchedBegins.From(2*end+1))]
}

// isListed reports whether a base at a position is an allele by itself.
func (p *Panel) isListed(position int, base byte) bool {
	for _, a := range p.short.from(position) {
		if a.begin > position || a.end > position+1 {
			break
		}
		if a.end == position+1 && len(a.alt) == 1 && a.alt[0] == base {
			return true
		}
	}
	return false
}
