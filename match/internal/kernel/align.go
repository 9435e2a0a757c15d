package kernel

const (
	// Lanes is how many stretches of text are aligned side by side. Step t of lane l is at index t*Lanes + l of a row or plane.
	Lanes = 64
	// Strip is how many motif letters are aligned in one pass, with their cells in registers.
	Strip = 8
	// StepGroup divides the number of steps in a row.
	StepGroup = 4
)

// StripCosts are the planes that a strip reads.
type StripCosts struct {
	// Matches has the cost of each of the strip's letters on each base.
	Matches [Strip][]byte
	// Inserted is the cost of a base that the motif lacks. A letter that is missing between
	// two bases costs the lesser of their Gap, which has one step more than the others.
	Inserted, Gap []byte
}

// AlignStrip advances an alignment table from the row in to the row out, and reports whether any of that is alive.
// For each letter of the strip,
//
//	new[t] = min(row[t-1] + match[t], new[t-1] + inserted[t], row[t] + min(gap[t], gap[t+1]))
//
// Cells before the first step are dead.
func (l Level) AlignStrip(out, in []byte, costs *StripCosts) (alive bool) {
	size := len(in)
	_, _, _, _ = out[size-1], costs.Inserted[size-1], costs.Gap[size+Lanes-1], in[(size-1)|(StepGroup*Lanes-1)]
	if l == Portable {
		return alignStripPortable(out, in, costs)
	}
	for lane := 0; lane < Lanes; lane += l.width() {
		var matches [Strip]*byte
		for j, plane := range costs.Matches {
			matches[j] = &plane[:size][lane]
		}
		alive = l.alignStrip(&out[lane], &in[lane], size, &costs.Inserted[lane], &costs.Gap[lane], &matches) || alive
	}
	return alive
}

// width returns the bytes in a vector.
func (l Level) width() int {
	switch l {
	case AVX512:
		return 64
	case AVX2:
		return 32
	}
	return 16
}

func alignStripPortable(out, in []byte, costs *StripCosts) (alive bool) {
	for lane := range Lanes {
		above, cells := Dead, [Strip]int{Dead, Dead, Dead, Dead, Dead, Dead, Dead, Dead}
		for at := lane; at < len(in); at += Lanes {
			inserted, deleted := int(costs.Inserted[at]), int(min(costs.Gap[at], costs.Gap[at+Lanes]))
			diagonal, up := above, int(in[at])
			above = up
			for j, left := range cells {
				up = min(diagonal+int(costs.Matches[j][at]), left+inserted, Dead, up+deleted)
				cells[j], diagonal = up, left
			}
			out[at], alive = byte(up), alive || up != Dead
		}
	}
	return alive
}
