package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

// These keep the page small enough to send. It says what it leaves out.
const (
	pageSamples = 400
	pageMotifs  = 48
	pageGroups  = 40
	// pageEntries is shared among the samples, and so is pageDrawings, for the entries that get a plot or reads.
	pageEntries  = 10_000
	pageDrawings = 2000
)

//go:embed report.html
var pageTemplate string

// A Setting is one line about how the counts were made.
type Setting struct{ Name, Value string }

// A Support returns a few hits of a motif in a sample. It may be nil.
type Support func(sample tally.Sample, motif string) []match.Hit

type page struct {
	Settings       []Setting
	Least          tally.Thresholds
	Samples        []tally.Sample
	AllSamples     int
	Titles         []string
	Sites, Targets Grid
	Motifs         []string
	AllMotifs      int
	Heat           [][]heatCell
	Warnings       []string
	Sections       []section
	Key            []Term
	Purpose        string
}

type heatCell struct {
	tally.Row
	// Level is from 0 to 9, on a logarithmic scale.
	Level int
}

// A section is one sample's result, with a drawing for each of its first entries.
type section struct {
	Result
	Title    string
	Drawings []Drawing
	// Drawn is how many entries had room for one.
	Drawn int
}

// WriteHTML writes one page with no scripts, which loads nothing from elsewhere.
func (r *Report) WriteHTML(w io.Writer, settings []Setting, support Support) error {
	shown := *r
	shown.Samples = r.Samples[:min(len(r.Samples), pageSamples)]
	p := page{Settings: settings, Least: r.Least, Samples: shown.Samples, AllSamples: len(r.Samples), AllMotifs: r.Table.Columns(tally.ByMotif)}
	for _, sample := range p.Samples {
		if p.Samples[0].Run == p.Samples[len(p.Samples)-1].Run {
			sample.Run = ""
		}
		p.Titles = append(p.Titles, title(sample))
	}
	shown.By = tally.BySite
	p.Sites = shown.Grid("", 0, pageGroups)
	shown.By = tally.ByTarget
	p.Targets = shown.Grid("", 0, pageGroups)
	p.addMotifs(r.Table)
	p.addResults(r, support)
	t, err := template.New("report").Funcs(template.FuncMap{
		"percent":  Percent,
		"class":    func(status tally.Status) string { return strings.ReplaceAll(string(status), " ", "-") },
		"first":    func(most int, entries []Entry) []Entry { return entries[:min(len(entries), most)] },
		"reads":    func(n int) string { return counted(n, "read") },
		"less":     func(a, b int) int { return a - b },
		"depth":    depth,
		"identity": identity,
		"scale":    func(share float64) string { return fmt.Sprintf("%.1f", 100*share) },
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, &p)
}

// addResults looks for contamination in every sample, also in those that the page has no room for.
func (p *page) addResults(r *Report, support Support) {
	results := r.Results()
	p.Warnings, p.Key, p.Purpose = Warnings(results), r.Key(), Purpose
	withEntries := 0
	for i := range p.Samples {
		withEntries += min(len(results[i].Entries), 1)
	}
	for i, sample := range p.Samples {
		own := section{Result: results[i].Cut(pageEntries / max(withEntries, 1)), Title: p.Titles[i]}
		own.Drawings = make([]Drawing, len(own.Entries))
		own.Drawn = min(len(own.Entries), pageDrawings/max(withEntries, 1))
		for k := range own.Drawn {
			entry := &own.Entries[k]
			var hits []match.Hit
			if support != nil && entry.HasReadsToAlign() {
				hits = support(sample, entry.Name)
			}
			own.Drawings[k] = r.Draw(sample, entry.Kind, entry.Name, hits)
		}
		p.Sections = append(p.Sections, own)
	}
}

func (p *page) addMotifs(table *tally.Tally) {
	places, peak := table.Ranked(p.Samples, tally.ByMotif), int64(1)
	places = places[:min(len(places), pageMotifs)]
	slices.Sort(places)
	for _, i := range places {
		p.Motifs = append(p.Motifs, table.Name(tally.ByMotif, i))
	}
	p.Heat = make([][]heatCell, len(p.Samples))
	for s, sample := range p.Samples {
		for _, i := range places {
			row := table.Row(sample, tally.ByMotif, i, p.Least)
			p.Heat[s] = append(p.Heat[s], heatCell{Row: row})
			peak = max(peak, row.Reads)
		}
	}
	for _, cells := range p.Heat {
		for i := range cells {
			cells[i].Level = int(math.Ceil(9 * math.Log1p(float64(cells[i].Reads)) / math.Log1p(float64(peak))))
		}
	}
}
