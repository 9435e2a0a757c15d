package main

import (
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/motifwatch/motifwatch/internal/results/output"
	"github.com/motifwatch/motifwatch/internal/service/option"
)

// errorWithFlags is how the log shows an error among a line's fields.
func errorWithFlags(err error) any { return option.Flags.Text(err) }

func (a *app) newLogger() *slog.Logger {
	out := a.screen.share(a.stderr)
	if a.general.LogFormat == "text" {
		console := zerolog.ConsoleWriter{Out: out, NoColor: !wantsColor(a.stderr), TimeFormat: time.DateTime, FormatPrepare: makePrintable}
		if isTerminal(a.stderr) {
			console.TimeFormat = time.TimeOnly
		}
		out = console
	}
	level, _ := zerolog.ParseLevel(a.general.LogLevel) // The setting admits no other names.
	return slog.New(zerolog.NewSlogHandler(zerolog.New(out).Level(level).With().Timestamp().Logger()))
}

// makePrintable covers the message. Zerolog quotes the other fields itself.
func makePrintable(event map[string]any) error {
	if message, ok := event[zerolog.MessageFieldName].(string); ok {
		event[zerolog.MessageFieldName] = output.Printable(message)
	}
	return nil
}

func (a *app) warn(messages []string) {
	for _, message := range messages {
		a.log.Warn(message)
	}
}

// report prints the error that ends the program.
func (a *app) report(err error) {
	if a.general.LogFormat == "json" {
		a.newLogger().Error(option.Flags.Text(err))
		return
	}
	prefix := "motifwatch: "
	for line := range strings.SplitSeq(strings.TrimSpace(option.Flags.Text(err)), "\n") {
		fmt.Fprintln(a.stderr, prefix+output.Printable(strings.TrimPrefix(line, "\t")))
		prefix = ""
	}
}
