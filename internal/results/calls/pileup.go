package calls

// A Pileup adds up the verdicts of one sample's molecules. It grows with what they cover, and not with their number.
// Several goroutines may read it while none adds to it.
type Pileup struct {
	layout *Layout
	// records and sites are indexed by a verdict, less one, and then by place. A site has only what its counts differ by from its first record's.
	records, sites [HasAlt]counters[int32]
	alts           counters[int32]
	// depths has the depth at each probe, and then that of tied reads.
	depths counters[int32]
	// reads, distant reads, bases and identities are sums for each sequence. An identity counts once for each base.
	reads, distant, bases, identities counters[int64]
}

// NewPileup returns an empty pileup.
func NewPileup(l *Layout) *Pileup {
	p, d := &Pileup{layout: l}, &l.described
	for verdict := range HasAlt {
		p.records[verdict].length = int32(len(d.Records))
		p.sites[verdict].length = int32(len(d.Sites))
	}
	p.alts.length = int32(len(d.Alts))
	p.depths.length = 2 * l.probes
	for _, sums := range p.wide() {
		sums.length = int32(len(d.Sequences))
	}
	return p
}

func (p *Pileup) narrow() []*counters[int32] {
	return []*counters[int32]{&p.records[0], &p.records[1], &p.records[2], &p.sites[0], &p.sites[1], &p.sites[2], &p.alts, &p.depths}
}

func (p *Pileup) wide() []*counters[int64] {
	return []*counters[int64]{&p.reads, &p.distant, &p.bases, &p.identities}
}

// Add counts a molecule if the sign is 1, and takes it away again if that is -1.
func (p *Pileup) Add(v *Verdicts, sign int32) {
	for _, r := range v.records {
		p.records[r.Verdict-1].addEach(r.From, r.To, sign)
	}
	for _, r := range v.raises {
		p.sites[r.to-1].add(r.site, sign)
		if r.from != Unsure {
			p.sites[r.from-1].add(r.site, -sign)
		}
	}
	for _, alt := range v.Alts {
		p.alts.add(alt, sign)
	}
	for i, placement := range v.Placements {
		switch placement.kind() {
		case distant:
			p.distant.add(placement.Sequence, int64(sign))
		case tied:
			p.lay(p.layout.tiedTrack(placement.Sequence), placement, sign)
		case won:
			if i == 0 || v.Placements[i-1].Sequence != placement.Sequence {
				p.reads.add(placement.Sequence, int64(sign))
			}
			p.cover(placement, sign)
		}
	}
}

// AltCounts are a sample's molecules at an alt.
type AltCounts struct {
	// Reads have any of the alt's records.
	Reads int64
	// Record is the one with most reads, or the least covered if none has any. Ref and Other are counted there.
	Record     *Record
	Ref, Other int64
	// AtRecord is the reads of that record alone. It decides whether the alt is more than a trace,
	// since miscalls add up over a name that stands for a thousand frameshifts.
	AtRecord int64
}

// Alt returns the counts of the alt with some place.
func (p *Pileup) Alt(place int32) AltCounts {
	var best AltCounts
	for _, record := range p.layout.recordsOf[place] {
		at := func(verdict Verdict) int64 { return int64(p.records[verdict-1].at(record)) }
		own := AltCounts{Record: &p.layout.described.Records[record], Ref: at(HasRef), Other: at(HasOther), AtRecord: at(HasAlt)}
		lessCovered := own.AtRecord == 0 && best.AtRecord == 0 && own.Ref+own.Other < best.Ref+best.Other
		if best.Record == nil || own.AtRecord > best.AtRecord || lessCovered {
			best = own
		}
	}
	best.Reads = p.AltReads(place)
	return best
}

// AltReads returns [AltCounts.Reads] alone, which is quicker.
func (p *Pileup) AltReads(place int32) int64 { return int64(p.alts.at(place)) }

// Site returns the molecules that have a site's reference allele, and all that have a verdict there.
func (p *Pileup) Site(place int32) (ref, called int64) {
	first := p.layout.firstRecords[place]
	if first == noRecord {
		return 0, 0
	}
	at := func(verdict Verdict) int64 {
		return int64(p.records[verdict-1].at(first) + p.sites[verdict-1].at(place))
	}
	ref = at(HasRef)
	return ref, ref + at(HasOther) + at(HasAlt)
}

// Bytes returns about how much memory the pileup takes.
func (p *Pileup) Bytes() (bytes int) {
	for _, c := range p.narrow() {
		bytes += 4*pageSize*c.used + 8*len(c.pages)
	}
	for _, c := range p.wide() {
		bytes += 8*pageSize*c.used + 8*len(c.pages)
	}
	return bytes
}

// Clone returns a copy for a snapshot.
func (p *Pileup) Clone() *Pileup {
	other := *p
	for _, c := range other.narrow() {
		*c = c.clone()
	}
	for _, c := range other.wide() {
		*c = c.clone()
	}
	return &other
}

// Append appends the pileup's binary form, which is stored and so must not change: each array of counters in turn.
func (p *Pileup) Append(dst []byte) []byte {
	for _, c := range p.narrow() {
		dst = c.append(dst)
	}
	for _, c := range p.wide() {
		dst = c.append(dst)
	}
	return dst
}

// ParsePileup undoes [Pileup.Append], given the same layout.
func ParsePileup(l *Layout, data []byte) (*Pileup, error) {
	p, in := NewPileup(l), varints{data: data}
	for _, c := range p.narrow() {
		c.parse(&in)
	}
	for _, c := range p.wide() {
		c.parse(&in)
	}
	if len(in.data) > 0 {
		return nil, errDamaged
	}
	return p, in.err
}
