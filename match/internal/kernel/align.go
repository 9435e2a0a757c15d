package kernel

const (
	// Lanes is how many stretches of text are aligned side by side. Step t of lane l is at index t*Lanes + l of a row or plane.
	Lanes = 64
	// Strip is how many motif letters are aligned in one pass, with their cells in registers.
	Strip = 8
	// StepGroup divides the number of steps in a row.
	StepGroup = 8
)

// StripCosts are the planes that a strip reads.
type StripCosts struct {
	// Matches has the cost of each of the strip's letters on each base.
	Matches [Strip][]byte
	// Gap is the cost of a gap at each base. It has one step more than the others.
	Gap []byte
}

// AlignStrip advances an alignment table from the row in to the row out, and reports whether any of that is alive.
// For each letter of the strip,
//
//	new[t] = min(row[t-1] + match[t], min(new[t-1], row[t]) + min(gap[t], gap[t+1]))
//
// for the letter on base t, base t inserted, and the letter deleted after base t. An insertion really
// costs gap[t], but sharing the deletion's cost saves an addition. Cells before the first step are dead.
func (l Level) AlignStrip(out, in []byte, costs *StripCosts) (alive bool) {
	size := len(in)
	_, _, _ = out[size-1], costs.Gap[size+Lanes-1], in[(size-1)|(StepGroup*Lanes-1)]
	if l == Portable {
		return alignStripPortable(out, in, costs)
	}
	for lane := 0; lane < Lanes; lane += l.width() {
		var matches [Strip]*byte
		for j, plane := range costs.Matches {
			matches[j] = &plane[:size][lane]
		}
		alive = l.alignStrip(&out[lane], &in[lane], size, &costs.Gap[lane], &matches) || alive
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
			gap := int(min(costs.Gap[at], costs.Gap[at+Lanes]))
			diagonal, up := above, int(in[at])
			above = up
			for j, left := range cells {
				up = min(diagonal+int(costs.Matches[j][at]), Dead, min(left, up)+gap)
				cells[j], diagonal = up, left
			}
			out[at], alive = byte(up), alive || up != Dead
		}
	}
	return alive
}
