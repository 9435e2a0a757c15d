package report

import (
	"io"
	"strconv"

	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// A fieldGroup is some columns of the TSV form or of the table.
type fieldGroup struct {
	names []string
	// fill sets those of the fields that apply to a row.
	fill func(fields []string, sample *tally.Sample, row *tally.Row)
}

func fill(fields []string, groups []fieldGroup, sample *tally.Sample, row *tally.Row) {
	clear(fields)
	for _, group := range groups {
		group.fill(fields, sample, row)
		fields = fields[len(group.names):]
	}
}

// fieldGroups puts those that a panel of placed reads adds after the rest, so that no column moves.
func (r *Report) fieldGroups() []fieldGroup {
	details := fieldGroup{[]string{"motifs_seen", "motifs"}, groupFields}
	if r.By == tally.ByMotif {
		details = fieldGroup{[]string{"site", "site_reads", "fraction", "low", "high", "target"}, motifFields}
	}
	groups := []fieldGroup{{[]string{"run", "sample", string(r.By), "reads"}, nameFields}, details, {[]string{"sample_reads", "status"}, statusFields}}
	alts, targets := r.placed()
	if alts {
		groups = append(groups, fieldGroup{[]string{"chrom", "pos", "ref", "alt", "ref_reads", "other_reads"}, altFields})
	}
	if targets {
		groups = append(groups, fieldGroup{[]string{"breadth", "depth", "identity", "best_sequence"}, coverageFields})
	}
	return groups
}

// placed reports whether the report's rows can be of placed alts, and of placed targets.
func (r *Report) placed() (alts, targets bool) {
	alts, targets = r.Table.Places()
	return alts && r.By == tally.ByMotif, targets && r.By != tally.BySite
}

func nameFields(fields []string, sample *tally.Sample, row *tally.Row) {
	copy(fields, []string{output.Cell(sample.Run), output.Cell(sample.Name), output.Cell(row.Name), number(row.Reads)})
}

func groupFields(fields []string, _ *tally.Sample, row *tally.Row) {
	copy(fields, []string{strconv.Itoa(row.MotifsSeen), strconv.Itoa(row.Motifs)})
}

func motifFields(fields []string, _ *tally.Sample, row *tally.Row) {
	if row.Competes {
		copy(fields, []string{output.Cell(row.Site), number(row.SiteReads)})
	}
	if fraction, low, high, ok := row.Fraction(); ok {
		copy(fields[2:], []string{decimal(fraction), decimal(low), decimal(high)})
	}
	fields[5] = output.Cell(row.Target)
}

func statusFields(fields []string, sample *tally.Sample, row *tally.Row) {
	copy(fields, []string{number(sample.Reads), string(row.Status)})
}

func altFields(fields []string, _ *tally.Sample, row *tally.Row) {
	if v := variantOf(row); v != nil {
		copy(fields, []string{output.Cell(v.Chrom), number(v.Pos), output.Cell(v.Ref), output.Cell(v.Alt), number(v.RefReads), number(v.OtherReads)})
	}
}

func coverageFields(fields []string, _ *tally.Sample, row *tally.Row) {
	if row.Placed {
		copy(fields, []string{decimal(row.Breadth), decimal(row.Depth)})
	}
	if row.BestSequence != "" {
		copy(fields[2:], []string{decimal(row.Identity), output.Cell(row.BestSequence)})
	}
}

func (r *Report) writeTSV(out io.Writer) {
	var fields []string
	groups := r.fieldGroups()
	for _, group := range groups {
		fields = append(fields, group.names...)
	}
	writeFields(out, fields...)
	for _, sample := range r.Samples {
		for _, row := range r.rowsOf(sample) {
			fill(fields, groups, &sample, &row)
			writeFields(out, fields...)
		}
	}
}
