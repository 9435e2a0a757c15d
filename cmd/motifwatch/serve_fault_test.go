//go:build unix

package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
)

var (
	faultCount = flag.Int("faults", 0, "faults for each arrangement of TestFaults (default: a few)")
	faultSeed  = flag.Uint64("fault-seed", 1, "seed of TestFaults")
)

// A trial publishes one new file for each fault, and causes the fault while that is being searched.
type trial struct {
	*lab
	random           *rand.Rand
	servers, workers []*process
	files            int
}

type fault struct {
	name  string
	cause func(*trial)
}

func TestFaults(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for redeliveries and elections")
	}
	t.Parallel()
	worker, publisher := fault{"worker killed", (*trial).killWorker}, fault{"publisher killed", (*trial).killPublisher}
	paused, full := fault{"worker paused", (*trial).pauseWorker}, fault{"streams full", (*trial).fillStreams}
	for _, arrangement := range []struct {
		name         string
		nodes, quick int
		faults       []fault
	}{
		{"one server", 1, 5, []fault{full, publisher, worker, {"server killed", (*trial).killServer}, paused}},
		{"three nodes", 3, 1, []fault{{"leader killed", (*trial).killLeader}, worker, publisher, full, paused}},
	} {
		t.Run(arrangement.name, func(t *testing.T) {
			t.Parallel()
			tr := newTrial(t, arrangement.nodes)
			caused := map[string]int{}
			for i := range max(*faultCount, arrangement.quick) {
				next := arrangement.faults[tr.random.IntN(len(arrangement.faults))]
				if i < len(arrangement.faults) {
					next = arrangement.faults[i]
				}
				next.cause(tr)
				caused[next.name]++
			}
			t.Logf("%d hits stored, none lost or doubled, after %v", tr.wantHitsOfScan("reads"), caused)
			for _, w := range tr.workers {
				w.awaitLog("ready")
				w.stop()
			}
		})
	}
}

func newTrial(t *testing.T, nodes int) *trial {
	tr := &trial{lab: newLab(t, 12), random: rand.New(rand.NewPCG(*faultSeed, uint64(nodes)))}
	var clients, routes []string
	for range nodes {
		clients, routes = append(clients, bustest.FreeAddress(t)), append(routes, bustest.FreeAddress(t))
	}
	for i := range nodes {
		config := fmt.Sprintf("server_name: n%d\nlisten: %s\njetstream { store_dir: store%d, sync_interval: always }\n", i, clients[i], i)
		if nodes > 1 {
			config += fmt.Sprintf("cluster { name: trial, listen: %s, routes: [nats://%s] }\n", routes[i], strings.Join(routes, ", nats://"))
		}
		tr.servers = append(tr.servers, tr.start("test-nats-server", "-c", tr.write(fmt.Sprintf("n%d.conf", i), []byte(config))))
	}
	tr.url = strings.Join(clients, ",")
	tr.conn = bustest.ConnectWith(t, tr.url, bus.Options{Limits: bus.Limits{Replicas: nodes, HitsBytes: 1 << 30, ReadsBytes: 1 << 27}})
	tr.workers = []*process{tr.worker("-j", "1"), tr.worker("-j", "1")}
	return tr
}

// publishLatest picks a chunk size anew each time. The larger give more hits than one batch holds.
func (tr *trial) publishLatest() *process {
	size := 5000 << tr.random.IntN(7)
	return tr.publisher("--chunk-size", strconv.Itoa(size+tr.random.IntN(size)), fmt.Sprintf("reads/%d.fq", tr.files))
}

func (tr *trial) publishNew() *process {
	tr.files++
	tr.write(fmt.Sprintf("reads/%d.fq", tr.files), tr.reads(6000))
	return tr.publishLatest()
}

// attempts bounds how often a fault is set up in vain, because the work ended too soon.
const attempts = 50

// midway returns when some hits of a new file are stored, and some reads are still waiting.
func (tr *trial) midway() *process {
	for range attempts {
		before, publisher := tr.status(), tr.publishNew()
		tr.await("the search is under way", func(s bus.Status) bool {
			return s.ReadsSequence > before.ReadsSequence && s.HitsSequence > before.HitsSequence
		})
		time.Sleep(time.Duration(tr.random.IntN(10_000)) * time.Microsecond)
		if tr.status().Backlog > 0 {
			return publisher
		}
		publisher.wait()
	}
	tr.Fatal("the workers were never caught at work")
	return nil
}

func (tr *trial) status() bus.Status {
	return tr.await("the server answers", func(bus.Status) bool { return true })
}

func (tr *trial) restart(processes []*process, i int, meanwhile func()) {
	if !processes[i].running() {
		tr.Fatalf("%v ended by itself: %v", processes[i].cmd.Args, processes[i].err)
	}
	processes[i].kill()
	meanwhile()
	processes[i] = processes[i].again()
}

func (tr *trial) killWorker() {
	publisher := tr.midway()
	tr.restart(tr.workers, tr.random.IntN(len(tr.workers)), func() {})
	publisher.wait()
}

func (tr *trial) killServer() {
	publisher := tr.midway()
	tr.restart(tr.servers, 0, func() {})
	publisher.wait()
}

func (tr *trial) killPublisher() {
	for range attempts {
		before, publisher := tr.status(), tr.publishNew()
		tr.await("a chunk is published", func(s bus.Status) bool { return s.ReadsSequence > before.ReadsSequence })
		if publisher.kill(); publisher.err != nil {
			tr.publishLatest().wait()
			return
		}
	}
	tr.Fatal("the publisher was never caught at work")
}

// pauseWorker wakes a worker only when the other has done the chunks that it holds.
func (tr *trial) pauseWorker() {
	publisher, sleeper := tr.midway(), tr.workers[tr.random.IntN(len(tr.workers))]
	sleeper.signal(syscall.SIGSTOP)
	publisher.wait()
	tr.awaitIdle()
	sleeper.signal(syscall.SIGCONT)
}

// killLeader brings the node back only when the other two have finished the file.
func (tr *trial) killLeader() {
	name := []string{tr.conn.Names().HitsStream(), tr.conn.Layout().ReadsStream()}[tr.files%2]
	var leader int
	bustest.Await(tr, "all nodes are in step", func() bool {
		cluster := tr.stream(name).Cluster
		_, err := fmt.Sscanf(cluster.Leader, "n%d", &leader)
		return err == nil && len(cluster.Replicas) == 2 && cluster.Replicas[0].Current && cluster.Replicas[1].Current
	})
	publisher := tr.midway()
	tr.restart(tr.servers, leader, func() {
		publisher.wait()
		tr.awaitIdle()
	})
}

// fillStreams leaves so little room for hits that the reads back up to the publisher.
func (tr *trial) fillStreams() {
	// A cluster removes a message some time after its acknowledgement.
	bustest.Await(tr, "the reads stream is empty", func() bool { return tr.stream(tr.conn.Layout().ReadsStream()).State.Msgs == 0 })
	hits, reads := tr.stream(tr.conn.Names().HitsStream()), tr.stream(tr.conn.Layout().ReadsStream())
	tr.limit(hits.Config, int64(hits.State.Bytes)+int64(tr.random.IntN(200_000))+1)
	tr.limit(reads.Config, 250_000)
	publisher := tr.publishNew()
	publisher.awaitLog("the stream is full")
	tr.limit(hits.Config, hits.Config.MaxBytes)
	publisher.wait()
	tr.limit(reads.Config, reads.Config.MaxBytes)
}

func (tr *trial) stream(name string) *jetstream.StreamInfo {
	var stream jetstream.Stream
	bustest.Await(tr, name+" answers", func() bool {
		var err error
		stream, err = tr.conn.JetStream().Stream(tr.Context(), name)
		return err == nil
	})
	return stream.CachedInfo()
}

func (tr *trial) limit(config jetstream.StreamConfig, bytes int64) {
	config.MaxBytes = bytes
	bustest.Await(tr, config.Name+" takes its limit", func() bool {
		_, err := tr.conn.JetStream().UpdateStream(tr.Context(), config)
		return err == nil
	})
}
