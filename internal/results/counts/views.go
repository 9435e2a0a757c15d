package counts

import (
	"slices"
	"strings"
	"time"

	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// rateSeconds is how many whole seconds a rate is the mean of.
const rateSeconds = 5

// Rates are per second.
type Rates struct {
	Reads float64 `json:"reads"`
	Bases float64 `json:"bases"`
	Hits  float64 `json:"hits"`
}

// A RunName is a run as a list shows it.
type RunName struct {
	Name  string    `json:"name"`
	Began time.Time `json:"began"`
	Ended bool      `json:"ended"`
}

// A Summary is one run as a whole.
type Summary struct {
	Run string `json:"run"`
	// Runs lists all that the table holds, the latest to begin first.
	Runs    []RunName `json:"runs"`
	Motifs  int       `json:"motifs"`
	Sites   int       `json:"sites"`
	Targets int       `json:"targets"`
	Samples int       `json:"samples"`
	Totals  Counts    `json:"totals"`
	Rates   Rates     `json:"rates"`
	// Idle is how many seconds ago reads were last searched.
	Idle   float64 `json:"idle"`
	Whole  Curve   `json:"whole"`
	Recent Curve   `json:"recent"`
	// Ended says that the run is over, and that all its reads are in these counts.
	Ended bool `json:"ended"`
	// Caveat says why the counts of reads are not to be relied on, if so.
	Caveat     string `json:"caveat"`
	Incomplete bool   `json:"-"`
}

// Totals returns the counts of all runs so far.
func (l *Live) Totals() Counts {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.totals
}

// chosen returns the named run, or for nil the latest to begin. A run that is not there is empty.
func (l *Live) chosen(run *string) *history {
	switch {
	case run != nil && l.history(*run) != nil:
		return l.history(*run)
	case run != nil:
		return &history{Name: *run}
	case len(l.histories) > 0:
		return l.histories[len(l.histories)-1]
	}
	return &history{}
}

func (l *Live) caveat(h *history) string {
	if h.End != nil && len(h.End.Faults) > 0 {
		return strings.TrimSpace("Some of the run's reads are missing: " + strings.Join(h.End.Faults, "; ") + ". " + l.caveatOfCounts(h))
	}
	return l.caveatOfCounts(h)
}

func (l *Live) caveatOfCounts(h *history) string {
	switch {
	case slices.ContainsFunc(l.table.SamplesOf(h.Name), l.table.Outdated):
		return "Some of these reads have been searched only with earlier motifs or thresholds, so a zero proves nothing until they are published again."
	case h.FromHits:
		return "An earlier release counted this run's hits and not its reads, so a read may count more than once."
	case h.Incomplete:
		return "The table is full, so some samples or motifs are not counted."
	case l.table.MatesApart:
		return "Mates came far apart, so some pairs may count twice. Publish them as paired input."
	}
	return ""
}

// Summary describes a run, or for nil the latest, at a time on the server's clock.
func (l *Live) Summary(run *string, now time.Time) Summary {
	l.mu.Lock()
	defer l.mu.Unlock()
	h := l.chosen(run)
	summary := Summary{Run: h.Name, Totals: h.Totals, Ended: h.End != nil, Caveat: l.caveat(h), Incomplete: h.Incomplete}
	summary.Motifs, summary.Sites, summary.Targets = l.table.Columns(tally.ByMotif), l.table.Columns(tally.BySite), l.table.Columns(tally.ByTarget)
	summary.Samples = l.table.SamplesIn(h.Name)
	for _, other := range slices.Backward(l.histories) {
		summary.Runs = append(summary.Runs, RunName{other.Name, time.Unix(other.Whole.Start, 0).UTC(), other.End != nil})
	}
	second := now.Unix()
	var lately Counts
	for ago := range int64(rateSeconds) {
		lately.add(h.Recent.bucket(second - 1 - ago - h.Recent.Start))
	}
	span := float64(max(min(rateSeconds, second-h.Whole.Start), 1))
	summary.Rates = Rates{float64(lately.Reads) / span, float64(lately.Bases) / span, float64(lately.Hits) / span}
	if !h.Last.Time.IsZero() {
		summary.Idle = max(now.Sub(h.Last.Time).Seconds(), 0)
	}
	// A run that has ended gets a short tail, and is not squeezed by the days since.
	const tail = 10
	summary.Whole = h.Whole.curve(h.Whole.Start, min(second, h.Whole.Start+h.Whole.Step*int64(len(h.Whole.Buckets)+tail)))
	summary.Recent = h.Recent.curve(second-maxBuckets+1, second)
	return summary
}

// End returns the sequence number of a run's latest receipt, or 0.
func (l *Live) End(run string) uint64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.chosen(&run).Last.Sequence
}

// HasEnded reports what [Summary.Ended] would.
func (l *Live) HasEnded(run string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.chosen(&run).End != nil
}

// View calls look with the table and the samples of a run, or for nil of the latest. Counting waits meanwhile.
func (l *Live) View(run *string, look func(*tally.Tally, []tally.Sample)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	look(l.table, l.table.SamplesOf(l.chosen(run).Name))
}

// ViewSample is like [Live.View] for one sample, whose number of reads it brings up to date.
func (l *Live) ViewSample(sample tally.Sample, look func(*tally.Tally, tally.Sample)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	sample.Reads = l.table.ReadsOf(sample)
	look(l.table, sample)
}

// Chosen returns the name of a run, or for nil that of the latest.
func (l *Live) Chosen(run *string) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.chosen(run).Name
}

// Copy returns a table of one run that no longer changes.
func (l *Live) Copy(run string) *tally.Tally {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.table.Copy(run)
}

// Identify returns the sample of a run and the motif that some text stands for: the one of that
// name, or else the only one with the text in its name. Otherwise it returns "".
func (l *Live) Identify(run *string, sampleText, motifText string) (sample, motif string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	var samples []string
	for _, of := range l.table.SamplesOf(l.chosen(run).Name) {
		samples = append(samples, of.Name)
	}
	motifs := make([]string, len(l.panel.Motifs))
	for i := range motifs {
		motifs[i] = l.panel.Motifs[i].Name
	}
	return identify(samples, sampleText), identify(motifs, motifText)
}

func identify(names []string, text string) string {
	if text == "" || slices.Contains(names, text) {
		return text
	}
	names = slices.DeleteFunc(names, func(name string) bool { return !Has(name, text) })
	if len(names) == 1 {
		return names[0]
	}
	return ""
}

// Has reports whether a name has some text in it, in either case.
func Has(name, text string) bool {
	return text == "" || strings.Contains(strings.ToLower(name), strings.ToLower(text))
}
