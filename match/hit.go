package match

// A Strand is the direction in which a motif was found.
type Strand string

// The two strands. Only DNA has Minus.
const (
	Plus  Strand = "+"
	Minus Strand = "-"
)

// A Hit is one occurrence of a motif. It shares no memory with its chunk.
type Hit struct {
	Record string `json:"record"`
	Motif  string `json:"motif"`
	Strand Strand `json:"strand"`
	// Start and End are 1-based, inclusive and on the forward strand.
	Start int64 `json:"start"`
	End   int64 `json:"end"`
	// Prob is the probability of the match, with any [Flanks]. It is 0 for a hit found by p-value.
	Prob float64 `json:"prob"`
	// Score, in bits, and PValue are set when Prob is 0.
	Score  float64 `json:"score"`
	PValue float64 `json:"pvalue"`
	// Matched is the called letters in the motif's direction, in upper case, with T for U.
	Matched string `json:"matched"`
	// Quality is the Phred+33 confidence of each letter of Matched, or empty where the text has none.
	Quality string `json:"quality"`
	// Pattern is the motif's sequence, or a matrix's most likely letters.
	Pattern string `json:"pattern"`
	// CIGAR aligns Matched to Pattern with M, I (a base that the motif lacks) and D. Gapped search only.
	CIGAR  string `json:"cigar"`
	Source string `json:"source"`
	Sample string `json:"sample"`
	// Confidence is prob / (prob + the rivals' prob + 1/z), or 0 if the motif does not compete. The rivals are the
	// most probable hit of each other motif of the site that shares more than half of the shorter one's positions.
	Confidence float64 `json:"confidence"`
	// Site is where the motif competes. It is empty for the site of all motifs that name none.
	Site string `json:"site"`
	// Target is what the motif stands for, if it was given one.
	Target string `json:"target"`
	// Run is the sequencing run of the record, if that is known.
	Run string `json:"run"`
	// Mate is 1 or 2 for a paired read, and else 0. Mates have the same Record, apart from a trailing /1 or /2.
	Mate int `json:"mate"`
	// MotifStart and MotifEnd are the part of a locus that the read is placed on, 1-based and inclusive. They are 0 in other hits.
	// In such a hit Prob is that of this target against the next best, and Matched and Pattern are only a sample of the bases that agree.
	MotifStart int64 `json:"motif_start"`
	MotifEnd   int64 `json:"motif_end"`
	// Identity is the share of that alignment which agrees, net of the errors that the qualities expect.
	Identity float64 `json:"identity"`
	// Segment is the index of the hit's segment in its chunk. It is not part of the JSON form.
	Segment int `json:"-"`
}

// ByPValue reports whether the hit has a score and a p-value in place of a probability.
func (h *Hit) ByPValue() bool {
	return h.Prob == 0
}
