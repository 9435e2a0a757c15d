//go:build unix

package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/simulate"
)

var (
	faultCount = flag.Int("faults", 0, "faults that TestFaults causes in all (default: each kind once)")
	faultSeed  = flag.Uint64("fault-seed", 1, "seed of TestFaults")

	serverProgram = flag.String("nats-server", "test-nats-server", "the program of the servers that tests kill (default: the embedded version)")
)

// trialFaults bounds the faults of one trial, since each change of the panel searches all its files again.
const trialFaults = 20

// firstSites are in the panel from the start.
const firstSites = 4

// trialFlags go beside the panel of competing alleles.
var trialFlags = placedFlags[:6]

// A trial publishes one new file for each fault, and causes the fault while that is being searched.
type trial struct {
	*lab
	placed           *placedLab
	random           *rand.Rand
	servers, workers []*process
	// The panel has the first few sites, and the reads have them all.
	sites      []string
	panelSites int
	// The files are in a folder for each run, below this one.
	folder     string
	files, run int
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
	renamed, replaced, second := fault{"folder renamed", (*trial).rename}, fault{"panel changed", (*trial).addSite}, fault{"new run", (*trial).beginRun}
	merged, ended := fault{"merged copy", (*trial).mergeSample}, fault{"run ended", (*trial).endRun}
	arrangements := []struct {
		name         string
		nodes, quick int
		faults       []fault
	}{
		{"one server", 1, 7, []fault{full, publisher, merged, second, worker, {"server killed", (*trial).killServer}, paused, renamed, replaced, ended}},
		{"small disk", 0, 5, []fault{{"disk full", (*trial).fillStore}, merged, renamed, ended, replaced, second, worker, publisher}},
		{"three nodes", 3, 2, []fault{{"leader killed", (*trial).killLeader}, ended, worker, publisher, full, paused, renamed, replaced, second, merged}},
	}
	for n := range max(*faultCount/trialFaults, len(arrangements)) {
		arrangement := arrangements[n%len(arrangements)]
		t.Run(fmt.Sprint(arrangement.name, " ", n), func(t *testing.T) {
			t.Parallel()
			tr, caused := newTrial(t, arrangement.nodes, uint64(n)), map[string]int{}
			for i := range max(min(*faultCount, trialFaults), arrangement.quick) {
				next := arrangement.faults[tr.random.IntN(len(arrangement.faults))]
				if i < arrangement.quick {
					next = arrangement.faults[i]
				}
				next.cause(tr)
				caused[next.name]++
			}
			hits, alerts := tr.wantResultsOfFiles()
			t.Logf("%d hits and %d alerts, none lost or doubled, after %v", hits, alerts, caused)
			for _, w := range slices.Backward(tr.workers) {
				w.awaitLog("ready")
				w.stop()
			}
		})
	}
}

// newTrial has the first worker run the server, on a small disk, if there are no nodes.
func newTrial(t *testing.T, nodes int, number uint64) *trial {
	tr := &trial{lab: newLab(t, 0), random: rand.New(rand.NewPCG(*faultSeed, number)), panelSites: firstSites, folder: "reads"}
	tr.placed = newPlacedLab(tr.lab)
	for i := range trialFaults + tr.panelSites {
		amplicon := tr.simulator.Amplicons(fmt.Sprint("site", i))[0]
		alleles := amplicon.Alleles()
		tr.sites = append(tr.sites, fmt.Sprintf(">%s\n%s[%c/%c]%s\n", amplicon.Site, alleles[0].Sequence[:15], alleles[0].Sequence[15], alleles[1].Sequence[15], alleles[0].Sequence[16:]))
		// Every other site has only its first allele, and must raise no alert.
		if i < 12 {
			tr.panel = append(tr.panel, alleles[:1+i%2]...)
		}
	}
	tr.writePanel()
	tr.write("rules.yaml", []byte(trialRules))
	flags, options := append([]string{"-j", "1", "--config", "rules.yaml", "--replace-panel"}, trialFlags...), bus.Options{Limits: bus.Limits{Replicas: nodes, HitsBytes: 1 << 30, ReadsBytes: 1 << 27}}
	if nodes == 0 {
		tr.smallDisk(128)
		tr.workers = []*process{tr.serve(flags...), tr.worker(flags...)}
		// On so small a disk the oldest alerts would make way before they are checked.
		tr.limit(tr.stream(tr.conn.Names().AlertsStream()).Config, 4<<20)
		return tr
	}
	tr.servers = tr.startNodes(nodes)
	tr.conn = bustest.ConnectWith(t, tr.url, options)
	tr.workers = []*process{tr.worker(flags...), tr.worker(flags...)}
	return tr
}

// startNodes starts a server, or a cluster of several, and points the lab at it.
func (s *lab) startNodes(nodes int) (servers []*process) {
	var clients, routes []string
	for range nodes {
		clients, routes = append(clients, bustest.FreeAddress(s)), append(routes, bustest.FreeAddress(s))
	}
	for i := range nodes {
		config := fmt.Sprintf("server_name: n%d\nlisten: %s\njetstream { store_dir: store%d, sync_interval: always }\n", i, clients[i], i)
		if nodes > 1 {
			config += fmt.Sprintf("cluster { name: trial, listen: %s, routes: [nats://%s] }\n", routes[i], strings.Join(routes, ", nats://"))
		}
		servers = append(servers, s.start(*serverProgram, "-c", s.write(fmt.Sprintf("n%d.conf", i), []byte(config))))
	}
	s.url = strings.Join(clients, ",")
	return servers
}

func (tr *trial) writePanel() {
	tr.write("panel.fa", []byte(strings.Join(tr.sites[:tr.panelSites], "")))
}

func (tr *trial) latest() string {
	return fmt.Sprintf("%s/run%d/fastq_pass/barcode0%d/%d.fq", tr.folder, tr.run, tr.files%3+1, tr.files)
}

// publishLatest picks a chunk size anew each time. The larger give more hits than one batch holds.
func (tr *trial) publishLatest() *process {
	size := 10_000 << tr.random.IntN(7)
	return tr.publisher("--chunk-size", strconv.Itoa(size+tr.random.IntN(size)), tr.latest())
}

func (tr *trial) publishNew() *process {
	tr.files++
	tr.write(tr.latest(), tr.newReads())
	return tr.publishLatest()
}

// newReads has short reads of the panel's sites, and among them long ones of a variant, of another's reference, and of the virus.
func (tr *trial) newReads() []byte {
	reads := slices.Concat(
		tr.simulator.Reads(simulate.Library{Profile: simulate.Illumina, Plant: tr.panel}, 4000),
		tr.simulator.AmpliconReads(tr.placed.sites[0], 0.9, 80),
		tr.simulator.AmpliconReads(tr.placed.sites[1], 0, 40),
		tr.placed.viral(tr.placed.virus, 100),
	)
	tr.random.Shuffle(len(reads), func(i, j int) { reads[i], reads[j] = reads[j], reads[i] })
	return simulate.FASTQ(simulate.WithUniqueNames(reads)...)
}

// summarize gives a run's folder its summary, and publishes it.
func (tr *trial) summarize(run string) *process {
	tr.write(run+"/final_summary_x.txt", nil)
	return tr.publisher(run)
}

// endRun kills a worker at about the time that a run ends, and begins the next.
func (tr *trial) endRun() {
	tr.midway().wait()
	tr.summarize(fmt.Sprint(tr.folder, "/run", tr.run)).wait()
	// The pause varies which step of the ending is cut short.
	time.Sleep(time.Duration(tr.random.IntN(500)) * time.Millisecond)
	tr.restart(tr.workers, tr.random.IntN(len(tr.workers)), func() {})
	tr.beginRun()
}

func (tr *trial) beginRun() {
	tr.run++
	tr.publishNew().wait()
}

func (tr *trial) glob(pattern string) []string {
	paths, err := filepath.Glob(filepath.Join(tr.dir, pattern))
	tr.must(err)
	return paths
}

// mergeSample joins a sample's files, with a new one, and publishes both at once. The publisher of the merged copy is killed and begins again.
func (tr *trial) mergeSample() {
	tr.publishNew().wait()
	tr.files += 3
	tr.write(tr.latest(), tr.newReads())
	var all []byte
	for _, part := range slices.Backward(tr.glob(filepath.Dir(tr.latest()) + "/*.fq")) {
		data, err := os.ReadFile(part)
		tr.must(err)
		all = append(all, data...)
	}
	merged := strings.Replace(tr.latest(), "/run", "/z_merged/run", 1)
	tr.write(merged, all)
	before := tr.status()
	copier, publisher := tr.publisher("--chunk-size", "30000", merged), tr.publishLatest()
	tr.await("a chunk is published", func(s bus.Status) bool { return s.ReadsSequence > before.ReadsSequence })
	copier.kill()
	copier.again().wait()
	publisher.wait()
}

// rename moves the files from under a publisher.
func (tr *trial) rename() {
	publisher, old := tr.midway(), tr.folder
	tr.folder += "_done"
	tr.must(os.Rename(filepath.Join(tr.dir, old), filepath.Join(tr.dir, tr.folder)))
	tr.publisher(tr.folder).wait()
	publisher.wait()
}

// addSite kills the workers at their work, and has all the files searched again with a larger panel.
func (tr *trial) addSite() {
	publisher := tr.midway()
	for _, w := range slices.Backward(tr.workers) {
		w.kill()
	}
	tr.panelSites++
	tr.writePanel()
	for i, w := range tr.workers {
		tr.workers[i] = w.again()
	}
	for _, w := range tr.workers {
		w.awaitLog("ready")
	}
	publisher.wait()
	tr.publisher(tr.folder).wait()
}

// fillStore has another program fill the disk, and half of the time kills the server meanwhile.
func (tr *trial) fillStore() {
	publisher := tr.midway()
	empty := tr.fillDisk()
	// The pause varies how long the fault lasts.
	time.Sleep(time.Duration(200+tr.random.IntN(500)) * time.Millisecond)
	if tr.random.IntN(2) == 0 {
		tr.restart(tr.workers, 0, func() {})
		tr.workers[0].awaitLog("starts when there is room")
	}
	empty()
	publisher.wait()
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
		// The pause varies the moment at which the fault comes.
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
		publisher.kill()
		if publisher.err != nil {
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
	tr.limit(hits.Config, int64(hits.State.Bytes)+int64(tr.random.IntN(50_000))+1)
	tr.limit(reads.Config, 100_000)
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
