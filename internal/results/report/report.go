// Package report writes a table of counts: for people, for programs, or as a page to send on.
package report

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/results/counts"
	"github.com/motifwatch/motifwatch/internal/results/output"
)

// A Format is a way to write counts.
type Format string

// Matrix has a row for each motif and a column for each sample. The others have a row for each motif in each sample.
const (
	Table  Format = "table"
	TSV    Format = "tsv"
	JSONL  Format = "jsonl"
	Matrix Format = "matrix"
)

// A Report is some samples of a table, by motif, site or target.
type Report struct {
	Table   *counts.Table
	Samples []counts.Sample
	By      counts.Kind
	Least   counts.Thresholds
}

// DefaultThresholds are those of "motifwatch count" without flags.
func DefaultThresholds() counts.Thresholds {
	return counts.Thresholds{Reads: config.DefaultMinReads, Fraction: config.DefaultMinFraction}
}

func (r *Report) rows() iter.Seq2[counts.Sample, counts.Row] {
	return func(yield func(counts.Sample, counts.Row) bool) {
		for _, sample := range r.Samples {
			for i := range r.Table.Columns(r.By) {
				if !yield(sample, r.Table.Row(sample, r.By, i, r.Least)) {
					return
				}
			}
		}
	}
}

// Write writes every row, zeros too.
func (r *Report) Write(w io.Writer, format Format) error {
	out := bufio.NewWriterSize(w, 64<<10) // It keeps its first error for Flush.
	var err error
	switch format {
	case Table:
		err = r.writeTable(out)
	case TSV:
		r.writeTSV(out)
	case JSONL:
		err = r.writeJSON(out)
	case Matrix:
		r.writeMatrix(out)
	default:
		return fmt.Errorf("counts have no format %q", format)
	}
	return cmp.Or(err, out.Flush())
}

func number(n int64) string { return strconv.FormatInt(n, 10) }

func decimal(x float64) string {
	if x < 1e-12 {
		return "0" // The interval of no reads starts there, but for rounding.
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}

func writeFields(out io.Writer, fields ...string) {
	fmt.Fprintln(out, strings.Join(fields, "\t"))
}

func (r *Report) writeTSV(out io.Writer) {
	details := []string{"motifs_seen", "motifs"}
	if r.By == counts.ByMotif {
		details = []string{"site", "site_reads", "fraction", "low", "high", "target"}
	}
	writeFields(out, slices.Concat([]string{"run", "sample", string(r.By), "reads"}, details, []string{"sample_reads", "status"})...)
	for sample, row := range r.rows() {
		clear(details)
		if r.By != counts.ByMotif {
			details[0], details[1] = strconv.Itoa(row.MotifsSeen), strconv.Itoa(row.Motifs)
		} else if details[5] = output.Cell(row.Target); row.Competes {
			details[0], details[1] = output.Cell(row.Site), number(row.SiteReads)
		}
		if fraction, low, high, ok := row.Fraction(); ok {
			details[2], details[3], details[4] = decimal(fraction), decimal(low), decimal(high)
		}
		writeFields(out, output.Cell(sample.Run), output.Cell(sample.Name), output.Cell(row.Name), number(row.Reads),
			strings.Join(details, "\t"), number(sample.Reads), string(row.Status))
	}
}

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
	Status      counts.Status   `json:"status"`
}

func (r *Report) writeJSON(out io.Writer) error {
	encoder := json.NewEncoder(out)
	for sample, row := range r.rows() {
		line := jsonRow{Run: sample.Run, Sample: sample.Name, Reads: row.Reads, Motifs: row.Motifs, SampleReads: sample.Reads, Status: row.Status}
		switch r.By {
		case counts.ByMotif:
			line.Motif, line.Target = row.Name, row.Target
		case counts.BySite:
			line.Site, line.MotifsSeen = &row.Name, &row.MotifsSeen
		case counts.ByTarget:
			line.Target, line.MotifsSeen = row.Name, &row.MotifsSeen
		}
		if fraction, low, high, ok := row.Fraction(); row.Competes {
			line.Site, line.SiteReads, line.Fraction = &row.Site, &row.SiteReads, json.RawMessage("null")
			line.Low, line.High = json.Number(decimal(low)), json.Number(decimal(high))
			if ok {
				line.Fraction = json.RawMessage(decimal(fraction))
			}
		}
		if err := encoder.Encode(&line); err != nil {
			return err
		}
	}
	return nil
}

// writeMatrix writes the count table of MAGeCK, which splits lines at any white space and wants a gene for every guide.
func (r *Report) writeMatrix(out io.Writer) {
	word := func(name string) string {
		return output.Cell(strings.Join(strings.Fields(cmp.Or(name, "unnamed")), "_"))
	}
	fields, taken := []string{"sgRNA", "Gene"}, map[string]int{}
	if r.By != counts.ByMotif {
		fields = []string{string(r.By)}
	}
	for _, sample := range r.Samples {
		taken[sample.Name]++
	}
	for _, sample := range r.Samples {
		if taken[sample.Name] > 1 && sample.Run != "" {
			sample.Name += "_" + ShortRun(sample.Run)
		}
		fields = append(fields, word(sample.Name))
	}
	writeFields(out, fields...)
	for i := 0; i < r.Table.Columns(r.By) && len(r.Samples) > 0; i++ {
		row := r.Table.Row(r.Samples[0], r.By, i, r.Least)
		fields = append(fields[:0], word(row.Name))
		if r.By == counts.ByMotif {
			fields = append(fields, word(cmp.Or(row.Target, row.Name)))
		}
		for _, sample := range r.Samples {
			fields = append(fields, number(r.Table.Row(sample, r.By, i, r.Least).Reads))
		}
		writeFields(out, fields...)
	}
}

// writeTable gives each sample a block of its own, so that only one is held for alignment.
func (r *Report) writeTable(out io.Writer) error {
	for i, sample := range r.Samples {
		if i > 0 {
			fmt.Fprintln(out)
		}
		fmt.Fprintf(out, "%s: %s\n", output.Printable(title(sample)), inReads(sample.Reads))
		table, details := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0), ""
		if r.By != counts.ByMotif {
			details = "motifs seen\t"
		} else if r.Table.Columns(counts.BySite) > 0 {
			details = "of\tfraction\t95% interval\t"
		}
		fmt.Fprintf(table, "  %s\treads\t%sstatus\n", r.By, details)
		for k := range r.Table.Columns(r.By) {
			row := r.Table.Row(sample, r.By, k, r.Least)
			cells := strings.Repeat("\t", strings.Count(details, "\t"))
			if fraction, low, high, ok := row.Fraction(); ok {
				cells = fmt.Sprintf("%d\t%s\t%s to %s\t", row.SiteReads, Percent(fraction), Percent(low), Percent(high))
			} else if row.Competes {
				cells = "0" + cells
			} else if r.By != counts.ByMotif {
				cells = fmt.Sprintf("%d of %d\t", row.MotifsSeen, row.Motifs)
			}
			fmt.Fprintf(table, "  %s\t%d\t%s%s\n", output.Printable(cmp.Or(row.Name, unnamedSite)), row.Reads, cells, row.Status)
		}
		if err := table.Flush(); err != nil {
			return err
		}
	}
	return nil
}

// unnamedSite stands for the site of all motifs that name none.
const unnamedSite = "(best match)"

func title(sample counts.Sample) string {
	if sample.Run == "" {
		return sample.Name
	}
	return sample.Name + ", run " + ShortRun(sample.Run)
}

func inReads(n int64) string {
	if n == 1 {
		return "1 read"
	}
	return number(n) + " reads"
}
