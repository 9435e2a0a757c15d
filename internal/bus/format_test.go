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
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/internal/bus/worker"
	"github.com/motifwatch/motifwatch/internal/input/filelist"
	"github.com/motifwatch/motifwatch/internal/results/tally"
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
		if strings.HasPrefix(msg.Subject, r.conn.Names().Cut("run.")) {
			continue // Package runs has the golden file of these.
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
	aligned := publish.Align(r.ctx, r.conn, open(), 5, false)
	defer aligned.Close()
	_, _, err = aligned.Read(r.ctx)
	r.must(err)
	sink, err := commit.NewSink(r.ctx, r.conn, commit.Panel{Fingerprint: "0123abcd"}, aligned.ID)
	r.must(err)
	r.must(sink.Write(r.ctx, connectors.Batch{Chunk: chunk, Hits: []match.Hit{hit}, Last: true}))
	got += r.dump(r.conn.Names().HitsStream(), true)

	r.must(r.stream(r.conn.Layout().ReadsStream()).Purge(r.ctx))
	r.work()
	r.send("motifwatch.reads.s", []byte("not reads"), map[string][]string{"Instrument": {"P2"}})
	r.await("the message is rejected", func(s bus.Status) bool { return s.Backlog == 0 })
	got += r.dump(r.conn.Names().RejectedStream(), true)

	// Fields may be added to what the first release stored, and nothing else.
	first, err := os.ReadFile("testdata/streams-v1.golden")
	r.must(err)
	if without := regexp.MustCompile(`,"listed":.*"|  Motifwatch-After.*\n`).ReplaceAllString(got, ""); without != string(first) {
		t.Errorf("got\n%s\nwant\n%s", without, first)
	}

	r.wantGolden("streams-listed-v1.golden", got)
}

func TestAReceiptOfAnotherVersionIsNotMisread(t *testing.T) {
	r := newRig(t)
	r.send("motifwatch.stored.done.x", []byte(`{"version":2}`), nil)
	err := follow.Hits(r.ctx, r.conn, follow.Options{All: true}, func(follow.Entry) error { return nil })
	if err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("got %v", err)
	}
}

func (r *rig) lastCut(containing string) *jetstream.RawStreamMsg {
	cuts := r.stream(r.conn.Names().CutsStream())
	messages, err := r.conn.Messages(r.ctx, cuts, bus.Before(cuts.CachedInfo().State.LastSeq+1, 100))
	r.must(err)
	at := slices.IndexFunc(messages, func(msg *jetstream.RawStreamMsg) bool { return strings.Contains(string(msg.Data), containing) })
	if at < 0 {
		r.Fatalf("no cut has %s", containing)
	}
	return messages[at]
}

func (r *rig) wantGolden(name, got string) {
	r.Helper()
	if *update {
		r.must(os.WriteFile("testdata/"+name, []byte(got), 0o600))
	}
	if want, err := os.ReadFile("testdata/" + name); err != nil || got != string(want) {
		r.Errorf("%s would now be (%v)\n%s", name, err, got)
	}
}

func TestTheListsBesideTheCutsKeepTheirFormats(t *testing.T) {
	r := newRig(t)
	for _, panel := range []string{"aa", "bb", "aa"} {
		_, err := r.conn.BeginSearch(r.ctx, "workers", panel, "first")
		r.must(err)
	}
	searches := r.lastCut(`"ids"`)
	r.wantGolden("searches-v1.json", fmt.Sprintf("{%q:%s}\n", searches.Subject, searches.Data))

	path := r.file("monday/fastq_pass/barcode01/a.fq", []byte("@r\nGAATTC\n+\nIIIII5\n"))
	r.must(os.Chtimes(path, time.Unix(1e9, 0), time.Unix(1e9, 0)))
	r.publish(0, path)
	r.publish(0, r.move("monday", "done"))
	places := r.lastCut(`"files"`)
	folder := strings.TrimSuffix(naming.RealPath(r.file("x", nil)), "/x")
	r.wantGolden("places-v1.json", fmt.Sprintf("{%q:%s}\n", places.Subject, strings.ReplaceAll(string(places.Data), folder, "/data")))
}

// A rule that lags takes a hit that is out of order for news. In a cluster, the parts of one batch share their time.
func TestListedHitsAreInOrder(t *testing.T) {
	for atomic, later := range map[bool]bus.Position{true: {Sequence: 120, Time: time.Unix(9, 0)}, false: {Sequence: 101, Time: time.Unix(9, 5000)}} {
		var previous bus.Position
		for i, at := range []bus.Position{{Sequence: 100, Time: time.Unix(9, 0)}, later} {
			var lister bus.Lister
			for range 3 + 16*i {
				lister.AddHit(&bus.Brief{Hit: tally.Hit{Motif: "m"}})
			}
			var receipt bus.Receipt
			lister.Fill(&receipt)
			hits, err := receipt.Briefs(at, atomic)
			for _, hit := range hits {
				if !hit.At.Covers(previous) || previous.Covers(hit.At) || !at.Covers(hit.At) {
					t.Fatalf("atomic %v: %v follows %v", atomic, hit.At, previous)
				}
				previous = hit.At
			}
			previous = at
			if err != nil || len(hits) == 0 {
				t.Fatal(err)
			}
		}
	}
}

func FuzzReceipt(f *testing.F) {
	f.Add([]byte(`{"version":1,"samples":[{"name":"s","hits":{"m":1}}],"listed":true,"motifs":["m"],"listing":"AAAAAAEAAAAAAAAAAAAAAAAA4D8B","earlier":[7]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		receipt, err := bus.ParseReceipt(data)
		if err != nil {
			return
		}
		_, _ = receipt.Molecules()
		hits, _ := receipt.Briefs(bus.Position{Sequence: 10}, true)
		for _, hit := range hits {
			if !slices.Contains(receipt.Motifs, hit.Motif) {
				t.Errorf("%+v is not of the receipt's motifs", hit)
			}
		}
	})
}
