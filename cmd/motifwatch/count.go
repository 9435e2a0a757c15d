package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/internal/service"
	"github.com/motifwatch/motifwatch/match"
)

type countSettings struct {
	search  config.OptionalSearch
	input   config.Input
	count   config.Count
	follow  config.Follow
	nats    config.NATS
	threads config.Threads
}

func (a *app) countCommand() *cobra.Command {
	var s countSettings
	cmd := &cobra.Command{
		Use:   "count [FILE|DIR|-]...",
		Short: "Say which alleles, targets and motifs each sample has",
		Long: `It searches files as scan does, and counts the reads of each sample in each run. With --nats and
no files it counts the stored hits, which gives the same numbers and needs no motifs; --run and
--sample then choose what to print. A read counts once however many hits it has, and so does a pair.`,
		Example: `  # Which mutations of a list each sample has, and a page to send on
  motifwatch count --variants sites.vcf --reference genes.fa --report run7.html run7/
  # Which pathogens or resistance genes are there
  motifwatch count --target genomes.fa --by target run7/
  # Only what a catalogue finds, for a spreadsheet
  motifwatch count --variants who.vcf --reference h37rv.fa --status found run7/ > found.tsv
  # A guide library, for MAGeCK
  motifwatch count -f library.txt --best --format matrix day0.fq.gz day14.fq.gz > counts.txt
  # What a service has stored
  motifwatch count --nats nats://hub:4222 --run faab8cf9`,
		Annotations: commonFlags("variants", "reference", "target", "motif-file", "best", "sample-sheet", "by", "status", "all", "format", "report", "min-reads", "min-fraction"),
	}
	run := func(ctx context.Context, paths []string) error { return a.count(ctx, &s, paths, cmd.Flags()) }
	return a.command(cmd, run, &s.search, &s.input, &s.count, &s.follow, &s.nats, &s.threads)
}

// A countJob is counts on their way to the output and the report.
type countJob struct {
	*countSettings
	// matcher and table are nil if no motifs were given. The table of a catalogue takes a while to make, so that waits until it is needed.
	matcher *match.Matcher
	table   func() *tally.Tally
	// sheet is nil if none was given.
	sheet *samplesheet.Sheet
	// finish writes the results.
	finish func(*tally.Tally, []tally.Sample, report.Support) error
}

func (a *app) count(ctx context.Context, s *countSettings, paths []string, flags *pflag.FlagSet) (err error) {
	job, stored := countJob{countSettings: s}, s.nats.URL != "" && len(paths) == 0
	format := report.TSV
	if isTerminal(a.stdout) {
		format = report.Table
	}
	format = cmp.Or(report.Format(s.count.Format), format)
	switch {
	case stored && s.follow.Enabled:
		return config.Usage(errors.New("--follow needs a folder; to watch the stored counts grow, use the live page"))
	case s.search.Given():
		job.matcher, err = a.compile(ctx, &s.search.Search, &s.input)
		if err != nil {
			return err
		}
		job.matcher, _ = service.Keeping(job.matcher, config.Hits{Which: string(tally.KeepFindings)})
		job.table = sync.OnceValue(func() *tally.Tally { return newTable(job.matcher, &s.count, format) })
		if err := checkBy(job.table, s.count.By); err != nil {
			return err
		}
	case !stored:
		return config.Usage(errors.New("no motifs: give a sequence with -p GAATTC, a file with -f motifs.fa, or --variants; or count stored hits with --nats and no files"))
	}
	if err := checkReport(s.count.Report); err != nil {
		return config.Usage(err)
	}
	job.sheet, err = service.OpenSheet(&s.input, a.log)
	if err != nil {
		return err
	}
	job.finish = func(table *tally.Tally, samples []tally.Sample, support report.Support) error {
		r := &report.Report{
			Table: table, Samples: samples, By: tally.Kind(s.count.By), Sheet: job.sheet, AllRows: s.count.All,
			Least: tally.Thresholds{Reads: int64(s.count.MinReads), Fraction: s.count.MinFraction},
		}
		for _, status := range s.count.Statuses() {
			r.Statuses = append(r.Statuses, tally.Status(status))
		}
		if table.MatesApart {
			a.log.Warn("mates came far apart, so some pairs may count twice: give the two files as paired input")
		}
		if r.By == tally.ByMotif && report.Format(s.count.Format) == report.Matrix && table.Columns(tally.ByTarget) == 0 {
			a.log.Warn("no motif has a target, so each stands as its own gene: name a table's column of genes with --target-column")
		}
		// The report comes first, since a reader such as head may close the output early.
		if s.count.Report != "" {
			if err := writeReport(s.count.Report, r, describeSettings(flags, paths, stored), support); err != nil {
				return fmt.Errorf("--report: %w", err)
			}
		}
		// Only the table has a place for these.
		if format != report.Table {
			for _, warning := range r.ControlWarnings() {
				a.log.Warn(output.Printable(warning))
			}
		}
		return r.Write(a.results(context.WithoutCancel(ctx)), format)
	}
	if stored {
		return a.countStored(ctx, &job)
	}
	if s.nats.URL != "" {
		a.log.Warn("counting the files, and leaving --nats aside")
	}
	return a.countFiles(ctx, &job, paths)
}

// newTable spares a dense catalogue the counts of its sites, if only rows that are chosen by status will be written. Those have no reference alleles.
func newTable(matcher *match.Matcher, count *config.Count, format report.Format) *tally.Tally {
	table := tally.New(tally.PanelOf(matcher))
	onlyChosenRows := len(count.Statuses()) > 0 && count.Report == "" && format != report.Table
	table.OnlyAlts = onlyChosenRows && tally.Kind(count.By) == tally.ByMotif && table.Dense()
	return table
}

func checkBy(table func() *tally.Tally, by string) error {
	kind := tally.Kind(by)
	switch {
	case kind == tally.ByMotif || table().Columns(kind) > 0:
		return nil
	case kind == tally.BySite:
		return config.Usage(errors.New("--by site: no motifs compete; search with --variants or --best"))
	}
	return config.Usage(errors.New("--by target: no motif has a target; give --target NAME=FILE, or a table with a target column"))
}

// checkReport fails before a long search and not after it, and keeps "--report *.fq" from overwriting reads.
func checkReport(path string) error {
	if path == "" {
		return nil
	}
	if extension := strings.ToLower(filepath.Ext(path)); extension != ".html" && extension != ".htm" {
		return fmt.Errorf("--report takes the name of the page to write, which must end in .html, not %q", path)
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("--report: there is no folder %s", filepath.Dir(path))
	}
	return nil
}

func writeReport(path string, r *report.Report, settings []report.Setting, support report.Support) error {
	var page bytes.Buffer
	if err := r.WriteHTML(&page, settings, support); err != nil {
		return err
	}
	return os.WriteFile(path, page.Bytes(), 0o666) //nolint:gosec // The user's umask decides, as for redirected output.
}

// describeSettings leaves out the connection's, which are not for a colleague's eyes.
func describeSettings(flags *pflag.FlagSet, paths []string, stored bool) []report.Setting {
	const mostPaths = 20
	reads := cmp.Or(strings.Join(paths[:min(len(paths), mostPaths)], ", "), "standard input")
	if stored {
		reads = "the hits stored in NATS"
	} else if len(paths) > mostPaths {
		reads += fmt.Sprintf(" and %d more", len(paths)-mostPaths)
	}
	settings := []report.Setting{
		{Name: "Made", Value: time.Now().Format(time.RFC3339) + " by motifwatch " + versionText()},
		{Name: "Reads", Value: reads},
	}
	flags.VisitAll(func(flag *pflag.Flag) {
		if !flag.Changed || strings.HasPrefix(flag.Name, "nats") || slices.Contains([]string{"report", "format", "by", "status", "all"}, flag.Name) {
			return
		}
		value := flag.Value.String()
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			value = strings.Join(list.GetSlice(), ", ")
		}
		settings = append(settings, report.Setting{Name: "--" + flag.Name, Value: value})
	})
	return settings
}
