package counts

import (
	"cmp"
	"slices"
	"time"
)

// rateSeconds is how many whole seconds a rate is the mean of.
const rateSeconds = 5

// Rates are per second.
type Rates struct {
	Reads float64 `json:"reads"`
	Bases float64 `json:"bases"`
	Hits  float64 `json:"hits"`
}

// A Summary is the run as a whole.
type Summary struct {
	Motifs  int    `json:"motifs"`
	Samples int    `json:"samples"`
	Totals  Counts `json:"totals"`
	Rates   Rates  `json:"rates"`
	// Idle is how many seconds ago reads were last searched.
	Idle   float64 `json:"idle"`
	Whole  Curve   `json:"whole"`
	Recent Curve   `json:"recent"`
}

// Totals returns the run's counts so far.
func (t *Table) Totals() Counts {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.totals
}

// Summary describes the run at a time on the server's clock.
func (t *Table) Summary(now time.Time) Summary {
	t.mu.Lock()
	defer t.mu.Unlock()
	summary := Summary{Motifs: len(t.panel), Samples: len(t.samples.names), Totals: t.totals}
	second := now.Unix()
	var lately Counts
	for ago := range int64(rateSeconds) {
		lately.add(t.recent.bucket(second - 1 - ago - t.recent.Start))
	}
	span := float64(max(min(rateSeconds, second-t.whole.Start), 1))
	summary.Rates = Rates{float64(lately.Reads) / span, float64(lately.Bases) / span, float64(lately.Hits) / span}
	if !t.read.Time.IsZero() {
		summary.Idle = max(now.Sub(t.read.Time).Seconds(), 0)
	}
	// A run that has ended gets a short tail, and is not squeezed by the days since.
	const tail = 10
	summary.Whole = t.whole.curve(t.whole.Start, min(second, t.whole.Start+t.whole.Step*int64(len(t.whole.Buckets)+tail)))
	summary.Recent = t.recent.curve(second-maxBuckets+1, second)
	return summary
}

// A Heatmap is some columns of the sample by motif table.
type Heatmap struct {
	// Motifs are those from Offset on, by falling number of hits, of the Matching that pass the filter.
	Motifs   []string `json:"motifs"`
	Offset   int      `json:"offset"`
	Matching int      `json:"matching"`
	Rows     []Row    `json:"rows"`
	// Peak is the most hits in any cell of the whole table.
	Peak int64 `json:"peak"`
	// Incomplete says that the table had no room for some samples or cells.
	Incomplete bool `json:"incomplete"`
}

// A Row is one sample's hits for each motif of its [Heatmap].
type Row struct {
	Sample string  `json:"sample"`
	Reads  int64   `json:"reads"`
	Hits   []int64 `json:"hits"`
}

// Heatmap returns up to limit columns, for the samples and motifs whose names have the given text in them.
func (t *Table) Heatmap(sampleText, motifText string, offset, limit int) Heatmap {
	t.mu.Lock()
	defer t.mu.Unlock()
	motifs := t.motifs.containing(motifText)
	slices.SortFunc(motifs, func(a, b int32) int {
		return cmp.Or(cmp.Compare(t.motifs.counts[b].Hits, t.motifs.counts[a].Hits), cmp.Compare(a, b))
	})
	if offset >= len(motifs) {
		offset = 0
	}
	m := Heatmap{Offset: offset, Matching: len(motifs), Peak: t.peak, Incomplete: t.incomplete}
	motifs = motifs[offset:min(offset+limit, len(motifs))]
	for _, motif := range motifs {
		m.Motifs = append(m.Motifs, t.motifs.names[motif])
	}
	for _, sample := range t.samples.containing(sampleText) {
		row := Row{Sample: t.samples.names[sample], Reads: t.samples.counts[sample].Reads, Hits: make([]int64, len(motifs))}
		for i, motif := range motifs {
			row.Hits[i] = t.cells[cell{sample, motif}]
		}
		m.Rows = append(m.Rows, row)
	}
	return m
}

// Identify returns the sample and the motif that some text stands for: the one of that
// name, or else the only one with the text in its name. Otherwise it returns "".
func (t *Table) Identify(sampleText, motifText string) (sample, motif string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.samples.identify(sampleText), t.motifs.identify(motifText)
}

func (a *axis) identify(text string) string {
	if _, known := a.index[text]; known || text == "" {
		return text
	}
	if found := a.containing(text); len(found) == 1 {
		return a.names[found[0]]
	}
	return ""
}
