package bus_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/internal/input/filelist"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/window"
)

func (r *rig) uniqueReads(count int) []byte {
	return simulate.FASTQ(simulate.WithUniqueNames(r.simulator.Reads(simulate.Library{Profile: simulate.Illumina, Plant: r.panel}, count))...)
}

func TestRacingPublishersSendEachReadOnce(t *testing.T) {
	r := newRig(t)
	r.work()
	a, b, c := r.uniqueReads(300), r.uniqueReads(300), r.uniqueReads(300)
	var publishers sync.WaitGroup
	for i, data := range [][]byte{a, slices.Concat(a, b, c), slices.Concat(c, a, c), b} {
		path := r.file(fmt.Sprintf("barcode01/%d.fq", i), data)
		for _, size := range []int{2000, 3100} {
			source := r.open(window.Options{Size: size, Overlap: 100}, path)
			publishers.Go(func() {
				if _, err := publish.Run(r.ctx, r.conn, source, publish.Options{Overlap: 100}); err != nil {
					t.Error(err)
				}
			})
		}
	}
	publishers.Wait()
	r.wantStored(r.scan("barcode01", a, b, c))
	r.awaitLog("has the same reads as")

	// The cuts have the verdicts, so those outlast the names.
	r.must(r.stream(r.conn.Names().NamesStream()).Purge(r.ctx))
	if sent := r.publishWith(window.Options{}, publish.Options{Overlap: 100, Resend: true}, r.dir); sent.Records != 900 {
		t.Errorf("%d records were sent again", sent.Records)
	}
	r.wantStored(r.scan("barcode01", a, b, c))
}

func TestACopyThatSpansChunksIsLeftOutWhole(t *testing.T) {
	r := newRig(t)
	r.work()
	long := bytes.Replace(append(r.chromosome(200), '\n'), []byte("chr"), []byte("9e3b37e0-aaaa-4bbb-8ccc-000000000001"), 1)
	other := r.chromosome(3)
	r.publish(3000, r.file("barcode01/a.fa", long), r.file("barcode01/b.fa", slices.Concat(long, other)))
	r.publishWith(window.Options{Size: 1700}, publish.Options{Overlap: 100, Resend: true}, r.dir)
	r.wantStored(r.scan("barcode01", long, other))
}

// rewriteCuts changes the fields of every cut.
func (r *rig) rewriteCuts(change func(fields map[string]json.RawMessage)) {
	cuts := r.stream(r.conn.Names().CutsStream())
	messages, err := r.conn.Messages(r.ctx, cuts, bus.Before(cuts.CachedInfo().State.LastSeq+1, 1000))
	r.must(err)
	for _, msg := range messages {
		var fields map[string]json.RawMessage
		r.must(json.Unmarshal(msg.Data, &fields))
		change(fields)
		data, err := json.Marshal(fields)
		r.must(err)
		r.send(msg.Subject, data, nil)
	}
}

func TestAPublisherThatStoppedAfterAClaimLosesNothingSilently(t *testing.T) {
	r := newRig(t)
	reads := r.uniqueReads(50)
	original := r.file("barcode01/a.fq", reads)
	r.publish(0, original)
	r.must(r.stream(r.conn.Layout().ReadsStream()).Purge(r.ctx))
	r.rewriteCuts(func(fields map[string]json.RawMessage) {
		delete(fields, "sent")
		fields["screened"] = json.RawMessage(`"due"`)
	})
	r.work()
	r.publish(0, r.file("barcode01/merged.fq", reads))
	r.awaitLog("a.fq was not published to its end")
	r.publish(0, original)
	r.wantStored(r.scan("barcode01", reads))
}

func TestCutsFromBeforeTheNamesAreEnteredAndStayWhole(t *testing.T) {
	r := newRig(t)
	r.work()
	reads, more := r.uniqueReads(50), r.uniqueReads(50)
	original := r.file("barcode01/a.fq", reads)
	r.publish(2000, original)
	r.must(r.conn.JetStream().DeleteStream(r.ctx, r.conn.Names().NamesStream()))
	r.rewriteCuts(func(fields map[string]json.RawMessage) { delete(fields, "screened") })
	r.publish(0, original, r.file("barcode01/merged.fq", slices.Concat(more, reads)))
	r.wantStored(r.scan("barcode01", reads, more))
}

func TestTheRoomForNamesRisesWithTheLimitOfHitsAndTheirLossIsTold(t *testing.T) {
	t.Parallel()
	r := rigOn(t, bustest.Start(t), bus.Options{Limits: bus.Limits{HitsBytes: 8 << 20}})
	r.publish(2000, r.file("barcode01/a.fq", r.uniqueReads(100)))
	r.connect(bus.Options{Limits: bus.Limits{HitsBytes: 64 << 20}})
	r.publish(2000, r.file("barcode01/b.fq", r.uniqueReads(10)))
	names := r.stream(r.conn.Names().NamesStream())
	if limit := names.CachedInfo().Config.MaxBytes; limit != 8<<20 || strings.Contains(r.log.String(), "made way") {
		t.Errorf("the names may take %d bytes, and the log says %s", limit, r.log)
	}
	r.must(names.DeleteMsg(r.ctx, 1))
	r.publish(2000, r.file("barcode01/c.fq", r.uniqueReads(10)))
	r.awaitLog("have expired or made way")
}

func TestClaimsKeepTheirFormat(t *testing.T) {
	r := newRig(t)
	const (
		bases    = "\nGAATTCGAATTCGAATTCGAATTC\n"
		nanopore = ">9e3b37e0-aaaa-4bbb-8ccc-000000000001 runid=r" + bases
		illumina = ">A01:7:HAAAADSXX:1:1101:1000:2000 2:N:0:1" + bases
	)
	send := func(text string) publish.Totals {
		source, err := filelist.Open(nil, filelist.Options{Stdin: strings.NewReader(text), Window: window.Options{Repeatable: true}})
		r.must(err)
		defer source.Close()
		totals, err := publish.Run(r.ctx, r.conn, source, publish.Options{})
		r.must(err)
		return totals
	}
	send(nanopore + illumina + nanopore)
	got := r.dump(r.conn.Names().NamesStream(), true) + r.dump(r.conn.Names().CutsStream(), true)
	epoch := regexp.MustCompile(`"screened":"(\w+)"`).FindStringSubmatch(got)[1]
	r.wantGolden("names-v1.golden", strings.ReplaceAll(got, epoch, "EPOCH"))

	// What the golden file holds is read back.
	golden, err := os.ReadFile("testdata/names-v1.golden")
	r.must(err)
	r.must(r.stream(r.conn.Names().NamesStream()).Purge(r.ctx, jetstream.WithPurgeSubject(r.conn.Names().ReadNames("r", "*"))))
	r.must(r.stream(r.conn.Names().NamesStream()).Purge(r.ctx, jetstream.WithPurgeSubject(r.conn.Names().ReadNames("HAAAADSXX", "*"))))
	for _, stored := range regexp.MustCompile(`(?m)^(\S+\.names\.\S+\.)EPOCH\n(.*)`).FindAllSubmatch(golden, -1) {
		r.send(string(stored[1])+epoch, stored[2], nil)
	}
	if sent := send(illumina + nanopore + ">x" + bases); sent.Records != 1 {
		t.Errorf("%d records were sent", sent.Records)
	}
}
