package place

// Rules say which paths are placements.
type Rules struct {
	Model *Model
	// Owners has the target of each sequence, and paths with one owner are not rivals. Without it, any two places are.
	Owners []int32
	// Listed, if set, reports whether a base at a position of the text is an allele that samples are known to have.
	Listed func(position int, base byte) bool
	// A path needs a Sure score, or else half of that and to cover most of what the read and its sequence could share.
	Sure                       int
	MinIdentity, MinConfidence float64
}

// A Placer places reads on the sequences of an index. It is not safe for concurrent use.
type Placer struct {
	index *Index
	rules Rules

	letters, qualities []byte
	strands            [2]Strand

	seeder
	ballot
	chainer
	extender          extender
	realigner         Realigner
	chained, polished []Run
	// paths are in use up to their length, and kept beyond it for their memory.
	paths, contest, won []*Path
	// Ties has the two best sequences of each stretch of the latest read that no one owner won.
	Ties [][2]int
	// Alike has, for those stretches, a path of each owner that fits as well as any.
	Alike []*Path
	// Distant has the best sequence of each stretch that fell short of the least identity.
	Distant []int
}

// NewPlacer returns a placer.
func NewPlacer(x *Index, rules Rules) *Placer {
	return &Placer{index: x, rules: rules, realigner: Realigner{Model: rules.Model}}
}

// MaxRead bounds the number of bases that are placed at once.
const MaxRead = 1 << 17

// Place returns the placements of a read, best first. They last until the next call. The qualities may be empty.
func (p *Placer) Place(letters, qualities []byte) []*Path {
	p.alignChains(letters, qualities, true)
	p.compete()
	return p.won
}

// Paths returns every path of a read that could be a placement, whatever its rivals.
func (p *Placer) Paths(letters []byte) (paths []*Path) {
	p.alignChains(letters, nil, false)
	for _, path := range p.paths {
		if path.Identity >= p.rules.MinIdentity {
			paths = append(paths, path)
		}
	}
	return paths
}

func (p *Placer) strand(minus bool) *Strand {
	s := &p.strands[0]
	if minus {
		s = &p.strands[1]
	}
	if !s.loaded {
		s.load(p.letters, p.qualities, minus)
	}
	return s
}

// alignChains leaves a path for each chain that has a chance, or for all if it is not to prune.
func (p *Placer) alignChains(letters, qualities []byte, prune bool) {
	p.letters, p.qualities, p.paths = letters, qualities, p.paths[:0]
	p.strands[0].loaded, p.strands[1].loaded = false, false
	p.findAnchors()
	p.findChains()
	for _, c := range p.chains {
		if prune && p.isHopeless(c) {
			continue
		}
		n := len(p.paths)
		if n == cap(p.paths) || p.paths[:n+1][n] == nil {
			p.paths = append(p.paths, new(Path))[:n]
		}
		path := p.paths[:n+1][n]
		path.chainScore, path.settled = c.score, false
		p.align(c, path)
		// No base scores more than ln 4.
		if begin, end := path.InRead(); 2*(end-begin)*7*Nat/5 < p.rules.Sure {
			continue
		}
		p.measure(path)
		if 2*path.Score >= p.rules.Sure {
			p.paths = p.paths[:n+1]
		}
	}
}

// isHopeless reports whether better chains over the same stretch of the read leave one no chance.
func (p *Placer) isHopeless(c chain) bool {
	mostRivals, mostOfOneOwner := 8, 2
	if p.sampled {
		mostRivals, mostOfOneOwner = 32, 16
	}
	first, last := p.anchors[c.first], p.anchors[c.last]
	begin, end := int(first.q), int(last.q+last.length)
	if first.minus {
		begin, end = len(p.letters)-end, len(p.letters)-begin
	}
	rivals, own := 0, 0
	for _, path := range p.paths {
		if 2*path.covered(begin, end) <= end-begin {
			continue
		}
		rivals++
		isOwn := p.rules.Owners != nil && p.rules.Owners[path.Sequence] == p.rules.Owners[p.links[c.last].sequence]
		if isOwn {
			own++
		}
		// One difference can cost a chain two anchors' worth, and an equal chain is most likely on an equal copy.
		isFarBehind, isCopy := 5*(c.score+2*int32(p.index.k)) < 4*path.chainScore, isOwn && c.score == path.chainScore
		if rivals >= mostRivals || own >= mostOfOneOwner || !p.sampled && (isFarBehind || isCopy) {
			return true
		}
	}
	return false
}
