package report

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"

	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// A jsonRow leaves out the fields that do not apply. A site without reads has the fraction null.
type jsonRow struct {
	Run         string          `json:"run"`
	Sample      string          `json:"sample"`
	Motif       string          `json:"motif,omitempty"`
	Reads       int64           `json:"reads"`
	Site        *string         `json:"site,omitempty"`
	SiteReads   *int64          `json:"site_reads,omitempty"`
	Fraction    json.RawMessage `json:"fraction,omitempty"`
	Low         json.Number     `json:"low,omitempty"`
	High        json.Number     `json:"high,omitempty"`
	Target      string          `json:"target,omitempty"`
	MotifsSeen  *int            `json:"motifs_seen,omitempty"`
	Motifs      int             `json:"motifs,omitempty"`
	SampleReads int64           `json:"sample_reads"`
	Status      tally.Status    `json:"status"`
	*Variant
	*Coverage
}

// A Variant is what the row of a placed alt adds.
type Variant struct {
	Chrom      string `json:"chrom"`
	Pos        int64  `json:"pos"`
	Ref        string `json:"ref"`
	Alt        string `json:"alt"`
	RefReads   int64  `json:"ref_reads"`
	OtherReads int64  `json:"other_reads"`
}

// variantOf returns nil for any other row.
func variantOf(row *tally.Row) *Variant {
	record := row.Record
	if record == nil {
		return nil
	}
	return &Variant{record.Chrom, record.Pos, record.RefBases, record.AltBases, row.RefReads, row.OtherReads}
}

// String gives "chr1:761155 C>T", with long alleles cut short.
func (v *Variant) String() string {
	short := func(bases string) string {
		const most = 12
		if len(bases) > most {
			return fmt.Sprintf("%s..(%d)", bases[:most/2], len(bases))
		}
		return bases
	}
	return fmt.Sprintf("%s:%d %s>%s", v.Chrom, v.Pos, short(v.Ref), short(v.Alt))
}

// Coverage is what the row of a placed target adds. Without reads its identity is null.
type Coverage struct {
	Breadth      float64  `json:"breadth"`
	Depth        float64  `json:"depth"`
	Identity     *float64 `json:"identity"`
	BestSequence string   `json:"best_sequence,omitempty"`
}

// coverageOf returns nil for any other row.
func coverageOf(row *tally.Row) *Coverage {
	if !row.Placed {
		return nil
	}
	rounded := func(x float64) float64 {
		x, _ = strconv.ParseFloat(decimal(x), 64)
		return x
	}
	c := &Coverage{Breadth: rounded(row.Breadth), Depth: rounded(row.Depth), BestSequence: row.BestSequence}
	if row.BestSequence != "" {
		c.Identity = new(rounded(row.Identity))
	}
	return c
}

func (r *Report) writeJSON(out io.Writer) error {
	encoder := json.NewEncoder(out)
	for _, sample := range r.Samples {
		for _, row := range r.rowsOf(sample) {
			if err := encoder.Encode(r.jsonRow(sample, &row)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Report) jsonRow(sample tally.Sample, row *tally.Row) *jsonRow {
	line := &jsonRow{
		Run: sample.Run, Sample: sample.Name, Reads: row.Reads, Motifs: row.Motifs, SampleReads: sample.Reads, Status: row.Status,
		Variant: variantOf(row), Coverage: coverageOf(row),
	}
	switch r.By {
	case tally.ByMotif:
		line.Motif, line.Target = row.Name, row.Target
	case tally.BySite:
		line.Site, line.MotifsSeen = &row.Name, &row.MotifsSeen
	case tally.ByTarget:
		line.Target, line.MotifsSeen = row.Name, &row.MotifsSeen
	}
	if !row.Competes {
		return line
	}
	fraction, low, high, ok := row.Fraction()
	line.Site, line.SiteReads, line.Fraction = &row.Site, &row.SiteReads, json.RawMessage("null")
	line.Low, line.High = json.Number(decimal(low)), json.Number(decimal(high))
	if ok {
		line.Fraction = json.RawMessage(decimal(fraction))
	}
	return line
}
