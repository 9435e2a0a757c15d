package place

// A Run is Length bases that agree, from position Q of a strand and position T of the text.
type Run struct{ Q, T, Length int }

// EndQ returns the position in the strand after the run.
func (r Run) EndQ() int { return r.Q + r.Length }

// EndT returns the position in the text after the run.
func (r Run) EndT() int { return r.T + r.Length }

// from returns the run without its first n bases.
func (r Run) from(n int) Run { return Run{r.Q + n, r.T + n, r.Length - n} }

// appendRun joins runs that touch, and drops an empty one.
func appendRun(runs []Run, r Run) []Run {
	if r.Length <= 0 {
		return runs
	}
	if n := len(runs) - 1; n >= 0 && runs[n].EndQ() == r.Q && runs[n].EndT() == r.T {
		runs[n].Length += r.Length
		return runs
	}
	return append(runs, r)
}

// A Gap is what lies between two runs: InRead bases from Q, in place of InText bases from T.
type Gap struct{ Q, T, InRead, InText int }

// Between returns the gap between two runs.
func Between(a, b Run) Gap { return Gap{a.EndQ(), a.EndT(), b.Q - a.EndQ(), b.T - a.EndT()} }

// MaxGap is the longest gap that counts as a part of an alignment.
const MaxGap = 64

// IsBreak reports whether a gap is so long that the read and the locus part ways there.
func (g Gap) IsBreak() bool { return max(g.InRead, g.InText) > MaxGap }

// A Path is an alignment of a read to a sequence. It has at least one run.
type Path struct {
	Sequence int
	Minus    bool
	Strand   *Strand
	Runs     []Run
	// Score is in [Nat]s.
	Score int
	// Identity is the share of the columns that agree, over the share that the qualities expect to. It is at most 1.
	Identity float64
	// Confidence is the probability that the read is from here and not from a rival.
	Confidence float64

	// chainScore is that of the chain that was aligned.
	chainScore int32
	settled    bool
	breaks     []Gap
}

// Last returns the last run.
func (p *Path) Last() Run { return p.Runs[len(p.Runs)-1] }

// InRead returns the part of the read that the path covers, on the read's own strand.
func (p *Path) InRead() (begin, end int) { return p.Flipped(p.Runs[0].Q, p.Last().EndQ()) }

// Flipped turns positions of the path's strand into those of the read, or back.
func (p *Path) Flipped(begin, end int) (int, int) {
	if p.Minus {
		return len(p.Strand.Bases) - end, len(p.Strand.Bases) - begin
	}
	return begin, end
}

// Blocks appends the path's runs, parted at its breaks.
func (p *Path) Blocks(dst [][]Run) [][]Run {
	first := 0
	for i := 1; i <= len(p.Runs); i++ {
		if i == len(p.Runs) || Between(p.Runs[i-1], p.Runs[i]).IsBreak() {
			dst, first = append(dst, p.Runs[first:i]), i
		}
	}
	return dst
}

// covered counts the bases of a part of the read that the path aligns. Those in its breaks are free for other loci.
func (p *Path) covered(begin, end int) int {
	begin, end = p.Flipped(begin, end)
	begin, end = max(begin, p.Runs[0].Q), min(end, p.Last().EndQ())
	bases := end - begin
	if bases <= 0 {
		return 0
	}
	for _, g := range p.breaks {
		bases -= max(min(g.Q+g.InRead, end)-max(g.Q, begin), 0)
	}
	return bases
}

// findBreaks must follow any change of the runs that covered is to see.
func (p *Path) findBreaks() {
	p.breaks = p.breaks[:0]
	for i := 1; i < len(p.Runs); i++ {
		if g := Between(p.Runs[i-1], p.Runs[i]); g.IsBreak() {
			p.breaks = append(p.breaks, g)
		}
	}
}

// score returns a path's score over a part of the read.
func (p *Placer) score(path *Path, begin, end int) (score int) {
	begin, end = path.Flipped(begin, end)
	for i, run := range path.Runs {
		if from, to := max(run.Q, begin), min(run.EndQ(), end); from < to {
			score += path.Strand.matchScore(from, to)
		}
		if i > 0 && begin < run.Q && run.Q < end {
			score += int(p.gapScore(path.Strand, Between(path.Runs[i-1], run)))
		}
	}
	return score
}

func (p *Placer) gapScore(s *Strand, g Gap) (score int32) {
	m, paired := p.rules.Model, min(g.InRead, g.InText)
	if g.IsBreak() {
		return -2 * m.Variant
	}
	for i := range paired {
		score += m.substituted(s.Bases[g.Q+i], s.Qualities[g.Q+i], p.index.Text[g.T+i])
	}
	var miscalls int32
	for i := paired; i < g.InRead; i++ {
		miscalls += m.Miscall[s.Qualities[g.Q+i]]
	}
	miscalls += int32(g.InText-paired) * m.Deletion(s.Qualities, g.Q+paired)
	score -= min(miscalls, m.Variant+gapStep*int32(g.InRead+g.InText-2*paired))
	return max(score, -2*m.Variant)
}

// measure gives a path its score and identity.
func (p *Placer) measure(path *Path) {
	s := path.Strand
	s.sum(p.rules.Model)
	path.findBreaks()
	path.Score = p.score(path, 0, len(s.Bases))
	agree, columns := path.Runs[0].Length, path.Runs[0].Length
	bases, errors := path.Last().EndQ()-path.Runs[0].Q, s.expectedErrors(path.Runs[0].Q, path.Last().EndQ())
	// An end that stops short does so at a difference.
	first, last := p.index.Bounds(path.Sequence)
	columns += min(path.Runs[0].Q, path.Runs[0].T-first, 1) + min(len(s.Bases)-path.Last().EndQ(), last-path.Last().EndT(), 1)
	for i, run := range path.Runs[1:] {
		g := Between(path.Runs[i], run)
		paired := min(g.InRead, g.InText)
		agree += run.Length
		// An insertion or deletion is one event, however long it is.
		columns += run.Length + min(max(g.InRead, g.InText)-paired, 1)
		if g.IsBreak() {
			bases, errors = bases-g.InRead, errors-s.expectedErrors(g.Q, g.Q+g.InRead)
			continue
		}
		columns += p.known(g, paired)
		if paired > 3 {
			// About half of any two sequences can be aligned.
			agree += p.known(g, paired) / 2
		}
	}
	path.Identity = min(unchanged(columns-agree, columns)/unchanged(errors, bases*errorUnit), 1)
}

// unchanged estimates the share of bases that no change has touched. Changes that fall together take fewer edits than their number.
func unchanged(edits, bases int) float64 {
	const together = 0.25
	share := float64(edits) / float64(bases)
	return 1 - share - float64(together*share*share)
}

// known counts the letters that are plain bases among the first n of a gap's text. An N or a code there is no difference.
func (p *Placer) known(g Gap, n int) (known int) {
	for _, letter := range p.index.Text[g.T : g.T+n] {
		if letter != 'N' {
			known++
		}
	}
	return known
}
