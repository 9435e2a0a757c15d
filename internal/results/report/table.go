package report

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

func (r *Report) writeTable(out io.Writer) error {
	results := r.Results()
	for _, warning := range Warnings(results) {
		writeWrapped(out, "", "  ", warning)
		fmt.Fprintln(out)
	}
	// A site is never a finding, so whoever asks for sites wants their rows.
	asRows := r.AllRows || len(r.Statuses) > 0 || r.By == tally.BySite
	for i, sample := range r.Samples {
		fmt.Fprintln(out, output.Printable(results[i].heading()))
		if !asRows {
			results[i].writeText(out)
		} else if err := r.writeBlock(out, sample); err != nil {
			return err
		}
		fmt.Fprintln(out)
	}
	if !asRows {
		r.writeKey(out, results)
		fmt.Fprintln(out, "--all lists every row, and --report FILE.html shows the reads behind each finding.")
	}
	_, err := fmt.Fprintln(out, Purpose)
	return err
}

// writeBlock writes one sample's rows, so that only those are held for alignment.
func (r *Report) writeBlock(out io.Writer, sample tally.Sample) error {
	var block bytes.Buffer
	table, groups := tabwriter.NewWriter(&block, 0, 0, 2, ' ', 0), r.tableGroups()
	var fields []string
	for _, group := range groups {
		fields = append(fields, group.names...)
	}
	writeFields(table, fields...)
	rows := 0
	for _, row := range r.rowsOf(sample) {
		fill(fields, groups, &sample, &row)
		writeFields(table, fields...)
		rows++
	}
	if rows == 0 {
		_, err := fmt.Fprintln(out, "  no row has that status")
		return err
	}
	err := table.Flush()
	for line := range bytes.Lines(block.Bytes()) {
		fmt.Fprintf(out, "  %s\n", bytes.TrimRight(line, " \n"))
	}
	return err
}

func (r *Report) tableGroups() []fieldGroup {
	groups := []fieldGroup{{[]string{string(r.By), "reads"}, nameCells}}
	if r.By != tally.ByMotif {
		groups = append(groups, fieldGroup{[]string{"motifs seen"}, groupCells})
	} else if r.Table.Columns(tally.BySite) > 0 {
		groups = append(groups, fieldGroup{[]string{"of", "fraction", "95% interval"}, fractionCells})
	}
	groups = append(groups, fieldGroup{[]string{"status"}, statusCells})
	alts, targets := r.placed()
	if alts {
		groups = append(groups, fieldGroup{[]string{"ref", "other", "variant"}, altCells})
	}
	if targets {
		groups = append(groups, fieldGroup{[]string{"breadth", "depth", "identity", "best sequence"}, coverageCells})
	}
	return groups
}

func nameCells(cells []string, _ *tally.Sample, row *tally.Row) {
	copy(cells, []string{output.Printable(cmp.Or(row.Name, tally.UnnamedSite)), number(row.Reads)})
}

func groupCells(cells []string, _ *tally.Sample, row *tally.Row) {
	cells[0] = fmt.Sprintf("%d of %d", row.MotifsSeen, row.Motifs)
}

func fractionCells(cells []string, _ *tally.Sample, row *tally.Row) {
	if row.Competes {
		cells[0] = number(row.SiteReads)
	}
	if fraction, low, high, ok := row.Fraction(); ok {
		copy(cells[1:], []string{Percent(fraction), Percent(low) + " to " + Percent(high)})
	}
}

func statusCells(cells []string, _ *tally.Sample, row *tally.Row) { cells[0] = string(row.Status) }

func altCells(cells []string, _ *tally.Sample, row *tally.Row) {
	if v := variantOf(row); v != nil {
		copy(cells, []string{number(v.RefReads), number(v.OtherReads), output.Printable(v.String())})
	}
}

func coverageCells(cells []string, _ *tally.Sample, row *tally.Row) {
	if row.BestSequence != "" {
		copy(cells, []string{Percent(row.Breadth), depth(row.Depth), identity(row.Identity), output.Printable(row.BestSequence)})
	}
}
