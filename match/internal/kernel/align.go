package kernel

// Lanes is how many stretches of text [Level.AlignRow] aligns side by side.
// Step t of lane l is at index t*Lanes + l of each slice.
const Lanes = 64

// AlignRow advances an alignment table by one motif letter, in place:
//
//	new[t] = min(row[t-1] + match[t], new[t-1] + gap[t], row[t] + min(gap[t], gap[t+1]))
//
// for the letter on base t, base t inserted, and the letter deleted after base t. Cells before
// the first step are dead. The length of row is a multiple of Lanes, and gap has one more step.
func (l Level) AlignRow(row, match, gap []byte) {
	if len(row) == 0 {
		return
	}
	match, gap = match[:len(row)], gap[:len(row)+Lanes]
	if l == Portable {
		alignRowPortable(row, match, gap)
		return
	}
	l.alignRow(row, match, gap)
}

func alignRowPortable(row, match, gap []byte) {
	var diagonal, left [Lanes]byte
	for lane := range Lanes {
		diagonal[lane], left[lane] = Dead, Dead
	}
	for step := 0; step < len(row); step += Lanes {
		cells, matches, gaps := (*[Lanes]byte)(row[step:]), (*[Lanes]byte)(match[step:]), (*[2 * Lanes]byte)(gap[step:])
		for lane, up := range cells {
			cell := saturate(min(
				int(diagonal[lane])+int(matches[lane]),
				int(left[lane])+int(gaps[lane]),
				int(up)+int(min(gaps[lane], gaps[lane+Lanes]))))
			cells[lane], diagonal[lane], left[lane] = cell, up, cell
		}
	}
}
