package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"

	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

// These keep the page small enough to send. It says what it leaves out.
const (
	pageSamples = 400
	pageMotifs  = 48
	pageGroups  = 40
	// pageSupport bounds the motifs in samples that get supporting reads.
	pageSupport = 200
)

//go:embed report.html
var pageTemplate string

// A Setting is one line about how the counts were made.
type Setting struct{ Name, Value string }

// A Support returns a few hits of a motif in a sample.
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
	Supported      []supported
	AllSupported   int
}

type heatCell struct {
	tally.Row
	// Level is from 0 to 9, on a logarithmic scale.
	Level int
}

type supported struct {
	Sample string
	tally.Row
	Examples []match.Hit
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
	p.addMotifs(r.Table, support)
	t, err := template.New("report").Funcs(template.FuncMap{
		"percent":  Percent,
		"depth":    depth,
		"identity": identity,
		"scale":    func(share float64) string { return fmt.Sprintf("%.1f", 100*share) },
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return t.Execute(w, &p)
}

func (p *page) addMotifs(table *tally.Tally, support Support) {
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
			p.Heat[s], peak = append(p.Heat[s], heatCell{Row: row}), max(peak, row.Reads)
			if row.Status != tally.Found || row.IsReference() {
				continue
			}
			p.AllSupported++
			if p.AllSupported <= pageSupport {
				p.Supported = append(p.Supported, supported{p.Titles[s], row, support(sample, row.Name)})
			}
		}
	}
	for _, cells := range p.Heat {
		for i := range cells {
			cells[i].Level = int(math.Ceil(9 * math.Log1p(float64(cells[i].Reads)) / math.Log1p(float64(peak))))
		}
	}
}
