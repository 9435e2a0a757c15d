// Package report writes a table of counts: for people, for programs, or as a page to send on.
package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/internal/results/tally"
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
	Table   *tally.Tally
	Samples []tally.Sample
	By      tally.Kind
	Least   tally.Thresholds
	// Statuses, if there are any, are those of the rows that Write writes.
	Statuses []tally.Status
	// AllRows makes the table list each sample's rows in place of its findings.
	AllRows bool
	// Sheet tells the controls. It may be nil.
	Sheet *samplesheet.Sheet
}

// DefaultThresholds are those of "motifwatch count" without flags.
func DefaultThresholds() tally.Thresholds {
	return tally.Thresholds{Reads: config.DefaultMinReads, Fraction: config.DefaultMinFraction}
}

// rowsOf returns the rows to write for a sample, with their places. Chosen by status, a dense
// catalogue's leave out the reference alleles, of which thousands are found in any sample.
func (r *Report) rowsOf(sample tally.Sample) iter.Seq2[int, tally.Row] {
	return r.Table.Rows(sample, r.By, r.Least, tally.Choice{Statuses: r.Statuses, NoReference: len(r.Statuses) > 0 && r.Table.Dense()})
}

// Write writes the rows, zeros too.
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

// writeMatrix writes the count table of MAGeCK, which splits lines at any white space and wants a gene for every guide.
func (r *Report) writeMatrix(out io.Writer) {
	word := func(name string) string {
		return output.Cell(strings.Join(strings.Fields(cmp.Or(name, "unnamed")), "_"))
	}
	fields, taken := []string{"sgRNA", "Gene"}, map[string]int{}
	if r.By != tally.ByMotif {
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
	for i, chosen := range r.chosenInAny() {
		if !chosen {
			continue
		}
		row := r.Table.Row(r.Samples[0], r.By, i, r.Least)
		fields = append(fields[:0], word(row.Name))
		if r.By == tally.ByMotif {
			fields = append(fields, word(cmp.Or(row.Target, row.Name)))
		}
		for _, sample := range r.Samples {
			fields = append(fields, number(r.Table.Row(sample, r.By, i, r.Least).Reads))
		}
		writeFields(out, fields...)
	}
}

// chosenInAny says of each motif, site or target whether some sample has a row to write for it.
func (r *Report) chosenInAny() []bool {
	chosen := make([]bool, r.Table.Columns(r.By))
	for _, sample := range r.Samples {
		for i := range r.rowsOf(sample) {
			chosen[i] = true
		}
		if len(r.Statuses) == 0 {
			break
		}
	}
	return chosen
}

func title(sample tally.Sample) string {
	if sample.Run == "" {
		return sample.Name
	}
	return sample.Name + ", run " + ShortRun(sample.Run)
}
