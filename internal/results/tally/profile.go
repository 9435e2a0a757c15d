package tally

// A Profile is the depth along a target.
type Profile struct {
	// Sequence is the best of so many Sequences. It is empty for an assembly, whose sequences are laid end to end.
	Sequence  string
	Sequences int
	Length    int64
	// Depths has the mean depth in each of some equal parts.
	Depths []float64
}

// Profile returns that of a placed target or sequence, in at most so many parts. Anything else has no Depths, and nor has one without reads.
func (t *Tally) Profile(of Sample, kind Kind, name string, parts int) (p Profile) {
	row := t.Find(of, kind, name, Thresholds{})
	best, known := t.columns.numbers[ByMotif][row.BestSequence]
	if !known || row.BestSequence == "" {
		return p
	}
	d, own := t.panel.Layout.Description(), &t.columns.all[t.columns.numbers[kind][name]]
	var sequences []int32
	for _, motif := range own.motifs {
		if t.columns.all[motif].role == placedSequence {
			sequences = append(sequences, t.columns.all[motif].place)
		}
	}
	p.Sequences = max(len(sequences), 1)
	if len(sequences) < 2 || !d.Targets[own.place].Assembly {
		p.Sequence, sequences = row.BestSequence, []int32{t.columns.all[best].place}
	}
	for _, sequence := range sequences {
		p.Length += int64(d.Sequences[sequence].Length)
	}
	for pileup := range t.sample(of).pileups {
		p.Depths = make([]float64, min(int64(parts), p.Length))
		partsPerBase, begin := float64(len(p.Depths))/float64(p.Length), 0.0
		for _, sequence := range sequences {
			width := partsPerBase * float64(d.Sequences[sequence].Length)
			depths := pileup.Depths(sequence, max(int(width+0.5), 1), kind == ByTarget)
			for i, depth := range depths {
				step := width / float64(len(depths))
				spread(p.Depths, begin+step*float64(i), step, depth)
			}
			begin += width
		}
	}
	return p
}

// spread adds a depth to the parts that a stretch overlaps, in proportion. The stretch is measured in parts.
func spread(parts []float64, begin, width, depth float64) {
	const rounding = 1e-6
	for i := int(begin); i < len(parts) && float64(i) < begin+width; i++ {
		overlap := min(begin+width, float64(i+1)) - max(begin, float64(i))
		if overlap > rounding {
			parts[i] += depth * overlap
		}
	}
}
