package bus_test

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/internal/bus/worker"
	"github.com/motifwatch/motifwatch/internal/filelist"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

var update = flag.Bool("update", false, "rewrite the golden files")

// dump describes a stream's messages, but for what differs from run to run.
func (r *rig) dump(name string, withBody bool) string {
	stream := r.stream(name)
	config, state := stream.CachedInfo().Config, stream.CachedInfo().State
	text := fmt.Sprintf("# %s (%s) %v\n", name, config.Description, config.Subjects)
	for sequence := state.FirstSeq; sequence <= state.LastSeq; sequence++ {
		msg, err := stream.GetMsg(r.ctx, sequence)
		if err != nil {
			// A later message has replaced it.
			continue
		}
		text += msg.Subject + "\n"
		for _, key := range slices.Sorted(maps.Keys(msg.Header)) {
			if !strings.HasPrefix(key, "Nats-") && key != worker.HeaderCause {
				text += fmt.Sprintf("  %s: %s\n", key, msg.Header.Get(key))
			}
		}
		if withBody {
			text += "  " + regexp.MustCompile(`"sent":"\w+"`).ReplaceAllString(string(msg.Data), `"sent":"EPOCH"`) + "\n"
		}
	}
	return text
}

// Ids and layouts outlive a build: if this changes, a file published before an upgrade counts again after it.
func TestStoredFormats(t *testing.T) {
	r := newRig(t)
	const reads = "@r1 barcode=barcode01\nTTGAATTCAA\n+\nIIII5IIIII\n@r2\nGAATTC\n+\nIIIIII\n"
	open := func() connectors.Source {
		source, err := filelist.Open(nil, filelist.Options{Stdin: strings.NewReader(reads), Window: window.Options{Size: 12, Overlap: 5, Repeatable: true}})
		r.must(err)
		t.Cleanup(func() { source.Close() })
		return source
	}
	_, err := publish.Run(r.ctx, r.conn, open(), publish.Options{Overlap: 5})
	r.must(err)
	got := r.dump(r.conn.Layout().ReadsStream(), false) + r.dump("MOTIFWATCH_CUTS", true)

	chunk, _, err := open().Read(r.ctx)
	r.must(err)
	hit := match.Hit{Record: "r1", Motif: "Eco.RI", Strand: match.Plus, Start: 3, End: 8, Prob: 0.5, Matched: "GAATTC", Source: "stdin", Sample: "barcode01"}
	r.must(commit.NewSink(r.conn, "0123abcd").Write(r.ctx, connectors.Batch{Chunk: chunk, Hits: []match.Hit{hit}, Last: true}))
	got += r.dump(r.conn.Names().HitsStream(), true)

	r.must(r.stream(r.conn.Layout().ReadsStream()).Purge(r.ctx))
	r.work()
	r.send("motifwatch.reads.s", []byte("not reads"), map[string][]string{"Instrument": {"P2"}})
	r.await("the message is rejected", func(s bus.Status) bool { return s.Backlog == 0 })
	got += r.dump(r.conn.Names().RejectedStream(), true)

	const golden = "testdata/streams-v1.golden"
	if *update {
		r.must(os.WriteFile(golden, []byte(got), 0o600))
	}
	want, err := os.ReadFile(golden)
	r.must(err)
	if got != string(want) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestAMarkerOfAnotherVersionIsNotMisread(t *testing.T) {
	r := newRig(t)
	r.send("motifwatch.stored.done.x", []byte(`{"version":2}`), nil)
	err := follow.Hits(r.ctx, r.conn, follow.Options{All: true}, func(follow.Entry) error { return nil })
	if err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("got %v", err)
	}
}
