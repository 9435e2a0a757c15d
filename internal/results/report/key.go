package report

import (
	"fmt"

	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// A Term is a word of the results, and what it means.
type Term struct {
	Word    string `json:"word"`
	Meaning string `json:"meaning"`
}

// Key explains the words that the report's results can have.
func (r *Report) Key() (key []Term) {
	enough := counted(r.Least.Reads, "read")
	add := func(status tally.Status, meaning string) { key = append(key, Term{string(status), meaning}) }
	_, placed := r.Table.Places()
	add(tally.Found, r.whatIsFound())
	if placed {
		add(tally.Partial, "It has enough reads, but they lie on too little of it or are too unlike it. A fragment or a relative can explain that, so it is not a finding.")
	}
	add(TooFew, "It is in fewer than "+enough+", so it is not a finding. More reads may make it one.")
	add(tally.Trace, "It is in so few of the reads that miscalls or a neighbouring barcode can explain it.")
	add(tally.NotCovered, "There are fewer than "+enough+" to judge it by, so it is not ruled out.")
	if placed {
		key = append(key,
			Term{"covering, depth", "The share of a target's bases that some read covers, and the mean number of reads at a base. Of several alleles or segments, they are along the one that fits the reads best."},
			Term{"identity", "How alike the reads and the target are, apart from the errors that the reads' qualities predict."},
		)
	}
	return append(key, Term{"reads", "Each counts once, and so does a pair."})
}

func (r *Report) whatIsFound() string {
	meaning := "It is in at least " + counted(r.Least.Reads, "read") + "."
	if r.Table.Columns(tally.BySite) > 0 {
		meaning += fmt.Sprintf(" An allele also needs %.4g%% of the reads at its site; the brackets give the 95%% interval of its share.", 100*r.Least.Fraction)
	}
	if r.Table.Dense() {
		meaning += " A catalogue may list harmless variants too, so look up what it says of each."
	}
	return meaning
}
