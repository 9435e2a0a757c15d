package place

import "slices"

const (
	// An extension scores 2 for a match, and loses editCost less that for each edit. It breaks even at two thirds identity.
	editCost = 6
	// An extension may fall this far below its best. That of a weak chain, which is most likely chance, gives up sooner.
	patience = 48
	dead     = -1 << 28
)

// align fills in the gaps of a chain and extends its ends.
func (p *Placer) align(c chain, path *Path) {
	p.chained = p.chained[:0]
	for i := c.last; ; i = p.links[i].previous {
		a := p.anchors[i]
		p.chained = append(p.chained, Run{int(a.q), int(a.t), int(a.length)})
		if i == c.first {
			break
		}
	}
	path.Sequence, path.Minus = int(p.links[c.last].sequence), p.anchors[c.last].minus
	path.Strand, path.Runs = p.strand(path.Minus), path.Runs[:0]
	begin, end := p.index.Bounds(path.Sequence)
	e := &p.extender
	e.strand, e.text = path.Strand, p.index.Text
	e.patience = min(patience, int(c.score)+editCost)
	for i, run := range slices.Backward(p.chained) {
		if i == len(p.chained)-1 {
			path.Runs = e.backward(path.Runs, run.Q, run.T, run.Q, run.T-begin)
		} else {
			last := path.Last()
			run = run.from(max(last.EndQ()-run.Q, last.EndT()-run.T, 0))
			path.Runs = e.bridge(path.Runs, run)
		}
		path.Runs = appendRun(path.Runs, run)
	}
	last := path.Last()
	path.Runs, _ = e.forward(path.Runs, last.EndQ(), last.EndT(), len(path.Strand.Bases)-last.EndQ(), end-last.EndT(), false)
}

// An extender aligns with the fewest edits, by following each diagonal as far as it goes with one edit more
// (Ukkonen 1985, with the cut-off of Zhang and others 2000). Its time goes with the edits, and not with the length.
type extender struct {
	strand   *Strand
	text     []byte
	patience int
	// waves has one for each number of edits. A wave's part of reach has, for each diagonal, the read's bases that it gets through.
	waves []wave
	reach []int32
	// found has an extension's runs, from the last to the first, as distances from its start.
	found []Run
}

// A wave covers the diagonals from low to high, and diagonal k is at reach[zero+k]. Two dead ones lie on each side.
type wave struct{ low, high, zero int }

// bridge appends the runs between the last one and the next. What cannot be aligned from either side is left as one gap.
func (e *extender) bridge(runs []Run, next Run) []Run {
	last := runs[len(runs)-1]
	inRead, inText := next.Q-last.EndQ(), next.T-last.EndT()
	if min(inRead, inText) == 0 || max(inRead, inText) <= 2 {
		return runs
	}
	runs, arrived := e.forward(runs, last.EndQ(), last.EndT(), inRead, inText, true)
	if arrived {
		return runs
	}
	last = runs[len(runs)-1]
	return e.backward(runs, next.Q, next.T, next.Q-last.EndQ(), next.T-last.EndT())
}

// forward appends the best extension from q and t over at most so many bases. If it may arrive at the end of both, and does, it takes that.
func (e *extender) forward(runs []Run, q, t, inRead, inText int, mayArrive bool) (_ []Run, arrived bool) {
	arrived = e.extend(q, t, inRead, inText, false, mayArrive)
	for _, r := range slices.Backward(e.found) {
		runs = appendRun(runs, Run{q + r.Q, t + r.T, r.Length})
	}
	return runs, arrived
}

func (e *extender) backward(runs []Run, q, t, inRead, inText int) []Run {
	e.extend(q, t, inRead, inText, true, false)
	for _, r := range e.found {
		runs = appendRun(runs, Run{q - r.EndQ(), t - r.EndT(), r.Length})
	}
	return runs
}

func (e *extender) extend(q, t, inRead, inText int, back, mayArrive bool) (arrived bool) {
	e.found = e.found[:0]
	if inRead == 0 || inText == 0 {
		return false
	}
	// The wave before the first leads to the start by one step along diagonal 0.
	e.waves = append(e.waves[:0], wave{0, 0, 2})
	e.reach = append(e.reach[:0], dead, dead, -1, dead, dead)
	best, bestEdits, bestDiagonal := 0, 0, 0
	low, high := 0, 0
	for edits := 0; low <= high; edits++ {
		before, at := e.waves[edits], len(e.reach)
		e.reach = slices.Grow(e.reach, high-low+5)[:at+high-low+5]
		own, earlier := e.reach[at:], e.reach[before.zero+low-1:before.zero+high+2]
		own[0], own[1], own[len(own)-2], own[len(own)-1] = dead, dead, dead, dead
		own = own[2 : len(own)-2]
		now := wave{high + 1, low - 1, at + 2 - low}
		for n := range own {
			k := low + n
			i, most := int(max(earlier[n], earlier[n+1]+1, earlier[n+2]+1)), min(inRead, inText-k)
			i = min(i, most)
			if i < 0 || i+k < 0 || 2*i+k-editCost*edits < best-e.patience {
				own[n] = dead
				continue
			}
			if back {
				i = min(i+e.strand.matchBefore(q-i, e.text, t-i-k), most)
			} else {
				i = min(i+e.strand.matchAfter(q+i, e.text, t+i+k), most)
			}
			own[n], now.low, now.high = int32(i), min(now.low, k), k
			if score := 2*i + k - editCost*edits; score > best {
				best, bestEdits, bestDiagonal = score, edits, k
			}
		}
		e.waves = append(e.waves, now)
		if k := inText - inRead; mayArrive && low <= k && k <= high && int(own[k-low]) == inRead {
			e.trace(edits, k)
			return true
		}
		if now.low > now.high {
			break
		}
		low, high = now.low-1, now.high+1
	}
	e.trace(bestEdits, bestDiagonal)
	return false
}

// trace finds the runs that led to a diagonal of the wave with so many edits.
func (e *extender) trace(edits, k int) {
	end := int(e.reach[e.waves[edits+1].zero+k])
	for ; edits >= 0; edits-- {
		at := e.waves[edits].zero + k
		deleted, substituted, inserted := int(e.reach[at-1]), int(e.reach[at])+1, int(e.reach[at+1])+1
		begin := max(deleted, substituted, inserted)
		if begin < end {
			e.found = append(e.found, Run{begin, begin + k, end - begin})
		}
		switch begin {
		case substituted:
			end = min(end, begin-1)
		case deleted:
			end, k = min(end, begin), k-1
		default:
			end, k = min(end, begin-1), k+1
		}
	}
}
