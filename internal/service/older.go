package service

import (
	"context"
	"strings"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/connectors/files"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/internal/input/filelist"
	"github.com/motifwatch/motifwatch/stream"
)

// NoteOlderReads lets a store know the names of the reads that an earlier release published from some paths. Call it before publishing those.
func NoteOlderReads(ctx context.Context, b *nats.Bus, paths []string, o files.Options) error {
	// Whatever there is to say of the files is said when they are published.
	o.Log, o.ListEmpty = nil, false
	if o.Stream.SkipBad != nil {
		o.Stream.SkipBad = func(*stream.Error) {}
	}
	each := 1
	if o.Paired {
		each = 2
	}
	sources := func(yield func(connectors.Source) bool) {
		found := filelist.RegularFiles(paths, o.IncludeFailed)
		for i := 0; i < len(found); i += each {
			source, err := files.Open(found[i:min(i+each, len(found))], o)
			if err != nil {
				continue
			}
			more := yield(source)
			_ = source.Close() // It was only read.
			if !more {
				return
			}
		}
	}
	var name strings.Builder
	for _, path := range paths {
		name.WriteString(naming.RealPath(path) + "\x00")
	}
	return publish.NoteOlder(ctx, (*bus.Conn)(b), name.String(), sources, o.Window.Overlap)
}
