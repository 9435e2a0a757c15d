package alerts

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/motifwatch/motifwatch/connectors/files"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/input/header"
)

const (
	// lookTimeout bounds the search for one read in its file.
	lookTimeout = 5 * time.Second
	// longestPause is twice the time between MinKNOW's files.
	longestPause = 2 * time.Hour
)

// An origin is a read behind a topic that was counted before hits had runs. If the read's run is still going on, its
// further hits count under that topic, so that they neither repeat its alert nor start again from nothing.
type origin struct {
	// Sequence is that of the read's hit, from which Source and Record are fetched if need be.
	Sequence uint64 `json:"sequence,omitempty"`
	Source   string `json:"source,omitempty"`
	Record   string `json:"record,omitempty"`
	// Run is the read's, once that is Known.
	Run   string `json:"run,omitempty"`
	Known bool   `json:"known,omitempty"`
}

// predatesRuns reports whether a stored alert is from a release that knew no runs. Later ones have the field even if it is empty.
func predatesRuns(alert []byte) bool {
	var fields struct {
		Run *string `json:"run"`
	}
	return json.Unmarshal(alert, &fields) == nil && fields.Run == nil
}

func originOf(alert *nats.Alert) *origin {
	if len(alert.Hits) == 0 {
		return &origin{Sequence: alert.Sequence}
	}
	deciding := &alert.Hits[len(alert.Hits)-1]
	return &origin{Source: deciding.Source, Record: deciding.Record}
}

// underOrigin returns the topic under which a hit counts, which is its own unless that continues one without a run.
func (e *evaluator) underOrigin(ctx context.Context, about topic, part *bus.Part, hit *bus.Brief) topic {
	if _, tallied := e.rows[about.Motif]; tallied {
		return about // No release without runs had such rules.
	}
	runless := topic{"", about.Sample, about.Motif}
	if !part.Listed && about.Run == "" && !e.history.isFiring(about) {
		e.history.origins[runless] = &origin{Sequence: hit.Sequence}
	}
	o := e.history.origins[runless]
	if o == nil || about.Run == "" {
		return about
	}
	if !o.Known {
		// A look that was cut short by a stop must not reach the last checkpoint.
		o.Run = clip(e.runOf(ctx, o, part, hit))
		o.Known = ctx.Err() == nil
	}
	if o.Run == about.Run {
		return runless
	}
	return about
}

// runOf finds an origin's run in the read's name or its file. Failing both, it takes
// that of a later hit, if that comes from the same folder without a long pause.
func (e *evaluator) runOf(ctx context.Context, o *origin, part *bus.Part, later *bus.Brief) string {
	if o.Source == "" {
		hit, _, err := follow.Hit(ctx, e.hits, o.Sequence)
		if err != nil {
			return ""
		}
		o.Source, o.Record = hit.Source, hit.Record
	}
	if run := header.RunInName([]byte(o.Record), nil); run != "" {
		return run
	}
	found, looked := e.fileRuns[o.Source]
	if !looked {
		found = runInFile(ctx, o.Source, o.Record)
		if e.fileRuns == nil {
			e.fileRuns = map[string]fileRun{}
		}
		e.fileRuns[o.Source] = found
	}
	if found.readable || filepath.Dir(o.Source) != filepath.Dir(part.Source) || part.At.Time.Sub(e.upgraded) > longestPause {
		return found.run
	}
	e.log.Warn("taking this run for the one that was going on at the upgrade, so an alert from before is not repeated",
		"run", later.Run, "sample", later.Sample, "motif", later.Motif)
	return later.Run
}

type fileRun struct {
	run      string
	readable bool
}

// runInFile returns a record's run. That is empty if the file no longer holds the record, and that of its latest record if time runs out.
func runInFile(ctx context.Context, path, record string) (found fileRun) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || path == "-" {
		return found
	}
	source, err := files.Open([]string{path}, files.Options{})
	if err != nil {
		return found
	}
	defer source.Close()
	ctx, cancel := context.WithTimeout(ctx, lookTimeout)
	defer cancel()
	for {
		chunk, _, err := source.Read(ctx)
		if errors.Is(err, io.EOF) {
			return fileRun{readable: true}
		}
		if err != nil {
			return found
		}
		for i := range chunk.Segments {
			segment := &chunk.Segments[i]
			found = fileRun{chunk.RunOf(segment), true}
			if chunk.Name(segment) == record {
				return found
			}
		}
	}
}
