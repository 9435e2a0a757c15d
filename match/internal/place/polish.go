package place

const (
	// firmRun is the length of a run that any good alignment will keep.
	firmRun = 10
	// maxCluster bounds the text that is realigned at once.
	maxCluster = 80
	polishBand = 4
)

// Polish realigns by the qualities each cluster of a path's gaps whose text is wanted, and moves its gaps as far left as they can go.
// The fewest edits, which the path had, are not always the likeliest: they scatter a long gap, and blame good bases for poor ones.
func (p *Placer) Polish(path *Path, wanted func(begin, end int) bool) {
	old, s := path.Runs, path.Strand
	runs := append(p.polished[:0], old[0])
	for i := 1; i < len(old); i++ {
		before, first := runs[len(runs)-1], i
		for i+1 < len(old) && old[i].Length < firmRun && old[i+1].T-before.EndT() < maxCluster &&
			!Between(old[i-1], old[i]).IsBreak() && !Between(old[i], old[i+1]).IsBreak() {
			i++
		}
		g := Between(before, old[i])
		simple := i == first && (g.IsBreak() || min(g.InRead, g.InText) == 0 && p.rules.Listed != nil || g.InRead == 1 && g.InText == 1)
		if simple || !wanted(g.T, g.T+g.InText) {
			runs = append(runs, old[first:i+1]...)
			continue
		}
		left, right := min(before.Length-1, firmRun/2), min(old[i].Length-1, firmRun/2)
		runs[len(runs)-1].Length -= left
		q, t, endQ := g.Q-left, g.T-left, old[i].Q+right
		p.realigner.Align(s.Bases[q:endQ], s.Qualities[q:endQ], p.index.Text[t:old[i].T+right], polishBand, false)
		p.chained = append(p.realigner.Runs(p.chained[:0], q, t), old[i].from(right))
		for _, run := range p.chained {
			runs = appendRun(runs, run)
		}
	}
	path.Runs, p.polished = runs, old
}

// AlignLeft moves each insertion and deletion of a path as far left as it can go, which is where a list has it.
func (p *Placer) AlignLeft(path *Path) {
	for i := 1; i < len(path.Runs); i++ {
		before, after := &path.Runs[i-1], &path.Runs[i]
		if g := Between(*before, *after); min(g.InRead, g.InText) == 0 {
			n := min(path.Strand.matchBefore(after.Q, p.index.Text, after.T), before.Length-1)
			before.Length -= n
			*after = after.from(-n)
		}
	}
}
