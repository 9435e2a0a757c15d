package kernel

// A CallCosts turns DNA calls into planes: for a wanted set of letters, one cost at each position,
//
//	max(Match[min(Q, 15)], min(MissLow[Q%16] + MissHigh[Q/16], cap[set called]))
//
// where each plane has its own cap: 0 for a wanted letter, Dead for another, and a bound for
// an IUPAC code. A wrong call's cost is linear in Q, so two small tables add up to it.
type CallCosts struct {
	Match, MissLow, MissHigh [16]byte
	// Sets gives the set that a letter calls, by its low five bits. Other bytes call set 0.
	Sets [32]byte
}

// planeStep is how many positions the widest kernel takes at once.
const planeStep = 64

// Planes writes the cost of each call for each cap, into planes that begin stride bytes apart.
func (l Level) Planes(planes []byte, stride int, letters, qualities []byte, table *CallCosts, caps [][16]byte) {
	if len(letters) == 0 || len(caps) == 0 {
		return
	}
	planes, qualities = planes[:(len(caps)-1)*stride+len(letters)], qualities[:len(letters)]
	if l == Portable || len(letters) < planeStep {
		planesPortable(planes, stride, letters, qualities, table, caps)
		return
	}
	whole := len(letters) / planeStep * planeStep
	l.planes(planes, stride, letters[:whole], qualities, table, caps)
	if whole < len(letters) {
		last := len(letters) - planeStep
		l.planes(planes[last:], stride, letters[last:], qualities[last:], table, caps)
	}
}

func planesPortable(planes []byte, stride int, letters, qualities []byte, table *CallCosts, caps [][16]byte) {
	for i, letter := range letters {
		var set byte
		if letter >= '@' {
			set = table.Sets[letter&31] & 15
		}
		q := max(qualities[i], '!') - '!'
		match, miss := table.Match[min(q, 15)], saturate(int(table.MissLow[q%16])+int(table.MissHigh[q/16]))
		for p := range caps {
			planes[p*stride+i] = max(match, min(miss, caps[p][set]))
		}
	}
}
