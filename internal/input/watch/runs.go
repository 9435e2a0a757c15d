package watch

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/motifwatch/motifwatch/internal/input/filelist"
)

// runs chooses one format for each set of reads: FASTQ, unless BAM came clearly earlier.
// The choice rests on the files' times as well, so that it is the same after a restart.
type runs struct {
	options *Options
	twins   filelist.TwinFinder
	choices map[filelist.ReadSet]*choice
}

type choice struct {
	set    filelist.ReadSet
	format string // empty until it is made
	told   bool   // that the other format is left out
	since  time.Time
	oldest map[string]time.Time
}

func newRuns(o *Options) *runs {
	return &runs{options: o, choices: map[filelist.ReadSet]*choice{}}
}

// candidate returns the choice that a file depends on, if it is reads in a run folder.
func (r *runs) candidate(path string) (*choice, string) {
	set, format, ok := r.twins.SetOf(path)
	if !ok {
		return nil, ""
	}
	if r.choices[set] == nil {
		r.choices[set] = &choice{set: set, since: time.Now(), oldest: map[string]time.Time{}}
	}
	return r.choices[set], format
}

// note takes a new file into account.
func (r *runs) note(path string, modified time.Time) {
	if c, format := r.candidate(path); c != nil {
		if oldest, ok := c.oldest[format]; !ok || modified.Before(oldest) {
			c.oldest[format] = modified
		}
	}
}

// takes reports whether a file that has been noted is to be read, if that can be said yet.
func (r *runs) takes(path string) (taken, decided bool) {
	c, format := r.candidate(path)
	if c == nil {
		return true, true
	}
	if c.format == "" {
		c.format = c.decide(r.options.settle)
	}
	if c.format != "" && c.format != format && !c.told {
		c.told = true
		r.options.Files.PassOverTwin(c.set, format, c.format)
	}
	return c.format == format, c.format != ""
}

func (c *choice) decide(grace time.Duration) string {
	fastq, hasFASTQ := c.oldest["fastq"]
	bam, hasBAM := c.oldest["bam"]
	switch {
	case hasFASTQ && (!hasBAM || fastq.Sub(bam) <= grace):
		return "fastq"
	case hasFASTQ || time.Since(c.since) > grace:
		return "bam"
	}
	return ""
}

func isSummary(name string) bool {
	return strings.HasPrefix(name, "final_summary") && strings.HasSuffix(name, ".txt")
}

// summaries is what one look at the whole tree found out about the ends of runs. Its paths are absolute.
type summaries struct {
	roots, runs []string
	// folders hold a final summary.
	folders []string
}

// awaited lists the runs that have no summary in or above their folder, and the roots that have none at all.
func (s *summaries) awaited() []string {
	awaited := map[string]bool{}
	for _, run := range s.runs {
		if !slices.ContainsFunc(s.folders, func(folder string) bool { return within(run, folder) }) {
			awaited[run] = true
		}
	}
	for _, root := range s.roots {
		if !slices.ContainsFunc(s.folders, func(folder string) bool { return within(root, folder) || within(folder, root) }) {
			awaited[root] = true
		}
	}
	return slices.Sorted(maps.Keys(awaited))
}

func (s *summaries) complete() bool {
	return len(s.awaited()) == 0
}

// within reports whether a clean path is a folder, or lies below it.
func within(path, folder string) bool {
	const separator = string(filepath.Separator)
	return strings.HasPrefix(path+separator, strings.TrimSuffix(folder, separator)+separator)
}
