package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/input/recut"
	"github.com/motifwatch/motifwatch/window"
)

// A progress counts what a source has supplied and, for a person at a terminal, keeps a line about it up to date.
type progress struct {
	// shown says that someone is watching.
	shown                bool
	began                time.Time
	records, bases, hits atomic.Int64
	// stop removes the line. It may be called more than once.
	stop func()
}

// startProgress starts the line. Position gives the bytes read and their total, which is 0 if unknown.
func (a *app) startProgress(position func() (read, total int64)) *progress {
	p := &progress{shown: a.isWatched(), began: time.Now(), stop: func() {}}
	if !p.shown || !takesEscapes(a.stderr) {
		return p
	}
	ctx, cancel := context.WithCancel(context.Background())
	var drawing sync.WaitGroup
	drawing.Go(func() {
		defer a.screen.show(a.stderr, "")
		ticker := time.NewTicker(200 * time.Millisecond)
		defer ticker.Stop()
		line := progressLine{progress: p}
		for {
			select {
			case <-ctx.Done():
				return
			case <-ticker.C:
				a.screen.show(a.stderr, fitTo(a.stderr, line.render(position())))
			}
		}
	})
	p.stop = func() {
		cancel()
		drawing.Wait()
	}
	return p
}

// isWatched is false in a pipeline, where the next program may be using the terminal.
func (a *app) isWatched() bool {
	info, err := a.stdout.Stat()
	piped := err != nil || info.Mode()&(os.ModeNamedPipe|os.ModeSocket) != 0
	return !piped && isTerminal(a.stderr) && a.general.LogFormat == "text" && a.log.Enabled(context.Background(), slog.LevelInfo)
}

// counting returns the source, with what it supplies counted if anyone is watching.
func (p *progress) counting(source connectors.Source) connectors.Source {
	if !p.shown {
		return source
	}
	return countingSource{source, p}
}

type countingSource struct {
	source   connectors.Source
	progress *progress
}

func (s countingSource) Read(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	chunk, ack, err := s.source.Read(ctx)
	if err == nil {
		bases, records := recut.Count(chunk)
		s.progress.records.Add(int64(records))
		s.progress.bases.Add(int64(bases))
	}
	return chunk, ack, err
}

func (p *progress) rate() string {
	return inBases(float64(p.bases.Load())/max(time.Since(p.began).Seconds(), 1e-6)) + "/s"
}

type progressLine struct {
	*progress
	bar *progressbar.ProgressBar
}

func (l *progressLine) render(read, total int64) string {
	text := inBases(float64(l.bases.Load())) + " at " + l.rate()
	if hits := l.hits.Load(); hits > 0 {
		text += ", " + counted(hits, "hit")
	}
	elapsed := time.Since(l.began)
	if total <= 0 || read <= 0 {
		return fmt.Sprintf("%v  %s", elapsed.Round(time.Second), text)
	}
	const steps = 1000
	if l.bar == nil {
		l.bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(io.Discard), progressbar.OptionSetWidth(16),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetRenderBlankState(true))
	}
	done := min(float64(read)/float64(total), 1)
	_ = l.bar.Set(min(int(done*steps), steps-1)) // It fails only past the end, where it would also stop drawing.
	left := time.Duration(float64(elapsed) * (1 - done) / done)
	return fmt.Sprintf("%s %v left  %s", strings.TrimSpace(l.bar.String()), left.Round(time.Second), text)
}

// fitTo cuts a line short of wrapping, after which it could not be erased.
func fitTo(terminal *os.File, line string) string {
	if width, _, err := term.GetSize(int(terminal.Fd())); err == nil && width > 0 {
		return fmt.Sprintf("%.*s", width-1, line)
	}
	return line
}
