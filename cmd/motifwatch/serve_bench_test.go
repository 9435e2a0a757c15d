//go:build unix

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
)

// The benchmarks run serve, with its embedded server and 96 motifs, as a process of its own.
const benchMotifs = 96

// library has a motif in about every 10,000 bases.
func (s *lab) library(profile *simulate.Profile) simulate.Library {
	if profile == simulate.Illumina {
		return simulate.Library{Profile: profile, Plant: s.panel, PlantShare: 0.015}
	}
	return simulate.Library{Profile: profile, Plant: s.panel, PlantShare: 0.1}
}

func (s *lab) bases(profile *simulate.Profile, count int) []byte {
	var text bytes.Buffer
	s.must(s.simulator.WriteFASTQ(&text, s.library(profile), count))
	return text.Bytes()
}

// probe returns reads that end in one with a certain hit, named by a number.
func (s *lab) probe(bases, number int) []byte {
	sequence := s.panel[0].Sequence
	return fmt.Appendf(s.bases(simulate.Nanopore, bases), "@%d\n%s\n+\n%s\n", number, sequence, strings.Repeat("I", len(sequence)))
}

// arrivals gives the time at which a plain subscriber gets the hit of each probe.
func (s *lab) arrivals(count int) []chan time.Time {
	times := make([]chan time.Time, count)
	for i := range times {
		times[i] = make(chan time.Time, 1)
	}
	_, err := s.conn.NATS().Subscribe("motifwatch.hits.>", func(msg *nats.Msg) {
		now := time.Now()
		var hit match.Hit
		if json.Unmarshal(msg.Data, &hit) == nil {
			if number, err := strconv.Atoi(hit.Record); err == nil {
				times[number] <- now
			}
		}
	})
	s.must(err)
	s.must(s.conn.NATS().Flush())
	return times
}

// measureDelays calls send at a steady pace, whether or not hits keep up, and reports how long each probe took.
func (s *lab) measureDelays(b *testing.B, every time.Duration, send func(number int)) {
	arrivals, sent := s.arrivals(b.N), make([]time.Time, b.N)
	began := time.Now()
	for i := range b.N {
		time.Sleep(time.Until(began.Add(time.Duration(i) * every)))
		sent[i] = time.Now()
		send(i)
	}
	delays := make([]float64, b.N)
	for i := range delays {
		select {
		case at := <-arrivals[i]:
			delays[i] = at.Sub(sent[i]).Seconds() * 1000
		case <-time.After(bustest.Patience):
			b.Fatalf("probe %d gave no hit", i)
		}
	}
	slices.Sort(delays)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(delays[b.N/2], "p50-ms")
	b.ReportMetric(delays[b.N*99/100], "p99-ms")
}

// BenchmarkBusLatency times messages of whole records, 10 kbase every 10 ms. Use -benchtime 2000x.
func BenchmarkBusLatency(b *testing.B) {
	s := newLab(b, benchMotifs)
	s.serve()
	messages := make([][]byte, b.N)
	for i := range messages {
		messages[i] = s.probe(10_000, i)
	}
	s.measureDelays(b, 10*time.Millisecond, func(i int) { s.must(s.conn.NATS().Publish("motifwatch.reads.s", messages[i])) })
}

// BenchmarkBusFileArrival moves gzip files of 100 kbase into a watched folder, ten a second. Use -benchtime 100x.
func BenchmarkBusFileArrival(b *testing.B) {
	s := newLab(b, benchMotifs)
	folder := filepath.Join(s.dir, "run", "fastq_pass", "barcode01")
	s.must(os.MkdirAll(folder, 0o700))
	s.serve("--watch", "run")
	paths := make([]string, b.N)
	for i := range paths {
		paths[i] = s.write(fmt.Sprintf("run/tmp/%d.fastq.gz", i), simulate.Gzip(s.probe(100_000, i)))
	}
	s.measureDelays(b, 100*time.Millisecond, func(i int) { s.must(os.Rename(paths[i], filepath.Join(folder, filepath.Base(paths[i])))) })
}

// publishEach times publishing a file as a new sample, from the publisher's start until all hits are stored.
func (s *lab) publishEach(b *testing.B, path string) {
	for i := 0; b.Loop(); i++ {
		s.publisher("--sample", strconv.Itoa(i), path).wait()
		s.awaitIdle()
	}
}

// BenchmarkBusThroughput takes 100 Mbase through publisher, server and worker. Use -benchtime 3x.
func BenchmarkBusThroughput(b *testing.B) {
	const bases = 100e6
	for _, profile := range []*simulate.Profile{simulate.Nanopore, simulate.Illumina} {
		for _, name := range []string{"reads.fq", "reads.fq.gz"} {
			b.Run(profile.Name+"/"+name, func(b *testing.B) {
				s := newLab(b, benchMotifs)
				data := s.bases(profile, bases/10)
				if filepath.Ext(name) == ".gz" {
					data = simulate.Gzip(data)
				}
				path := s.write(name, bytes.Repeat(data, 10))
				s.serve()
				s.publishEach(b, path)
				b.ReportMetric(float64(b.N)*bases/1e6/b.Elapsed().Seconds(), "Mbase/s")
			})
		}
	}
}

// watchedBy has serve run with a rule and the page, which is asked for its data once a second, as by a browser.
func (s *lab) watchedBy(b *testing.B, rule string, args ...string) *process {
	address := bustest.FreeAddress(b)
	s.write("rules.yaml", []byte("alerts:\n- "+rule+"\n"))
	p := s.start("motifwatch", append([]string{"serve", "--listen", s.url, "--config", "rules.yaml", "--http", address}, args...)...)
	p.awaitLog("ready")
	s.conn = bustest.Connect(b, s.url)
	bustest.Background(b, func(ctx context.Context) error {
		for bus.Sleep(ctx, time.Second) == nil {
			for _, route := range []string{"run", "heatmap", "sites", "hits"} {
				if response, err := http.Get("http://" + address + "/api/" + route); err == nil {
					_, _ = io.Copy(io.Discard, response.Body) // The page is only a load here.
					response.Body.Close()
				}
			}
		}
		return nil
	})
	return p
}

// reportCPU stops serve and reports the CPU time of its whole life, which other loads on the machine change little.
func (p *process) reportCPU(b *testing.B, units float64, unit string) {
	p.stop()
	b.ReportMetric(units/(p.cmd.ProcessState.UserTime()+p.cmd.ProcessState.SystemTime()).Seconds(), unit+"/cpu-s")
}

// BenchmarkBusStoredHits publishes short reads that each have a hit, until the rule, if there is one, has
// raised the alert of a last read. Use -benchtime 3x.
func BenchmarkBusStoredHits(b *testing.B) {
	const reads = 100_000
	for _, c := range []struct {
		name            string
		motifs, samples int
		watched         bool
	}{{"bare", benchMotifs, 1, false}, {"rule+page", benchMotifs, 1, true}, {"10000x96", 10_000, 96, true}} {
		b.Run(c.name, func(b *testing.B) {
			s := newLab(b, c.motifs)
			var fastq []byte
			for sample := range c.samples {
				library := simulate.Library{Profile: simulate.Illumina, Plant: s.panel, Barcode: fmt.Sprintf("barcode%02d", sample+1)}
				fastq = append(fastq, simulate.FASTQ(s.simulator.Reads(library, reads/c.samples)...)...)
			}
			path := s.write("reads.fq", fastq)
			hits := len(s.start("motifwatch", "scan", "-f", "panel.fa", "--format", "bed", path).lines())
			paths := []string{path, s.write("b.fq", fastq), s.write("c.fq", fastq)}
			var serve *process
			if !c.watched {
				serve = s.serve()
			} else {
				// The first rule never fires, so it must count every hit.
				serve = s.watchedBy(b, "{name: any, motif: '*', min_reads: 2000}\n- {name: last, motif: '*', sample: 'last*'}", "-f", "panel.fa")
			}
			for i := 0; b.Loop(); i++ {
				s.publisher("--run", strconv.Itoa(i), paths[i%len(paths)]).wait()
				s.awaitIdle()
				if c.watched {
					last := fmt.Sprint("last", i)
					s.must(s.conn.NATS().Publish("motifwatch.reads."+last, s.probe(0, i)))
					serve.awaitLog("sample " + last)
				}
			}
			if stored := s.awaitIdle().HitsSequence; stored < uint64(b.N*hits) {
				b.Fatalf("only %d messages are stored", stored)
			}
			b.ReportMetric(float64(b.N*hits)/b.Elapsed().Seconds(), "hits/s")
			serve.reportCPU(b, float64(b.N*hits), "hits")
		})
	}
}

// BenchmarkBusRedo times from the last sign of life of a worker that is killed holding a chunk
// until another has stored its hits. Use -benchtime 3x.
func BenchmarkBusRedo(b *testing.B) {
	s := newLab(b, benchMotifs)
	path := s.write("reads.fq", s.reads(20_000))
	s.serve()
	var slowest time.Duration
	for i := 0; b.Loop(); i++ {
		victim := s.worker()
		victim.awaitLog("ready")
		// Its standing request brings it a chunk that it cannot finish.
		time.Sleep(100 * time.Millisecond)
		victim.signal(syscall.SIGSTOP)
		stopped := time.Now()
		s.publisher("--sample", strconv.Itoa(i), path).wait()
		s.await("only the victim's chunk is left", func(status bus.Status) bool { return status.Backlog == 1 })
		victim.kill()
		s.awaitIdle()
		slowest = max(slowest, time.Since(stopped))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(slowest.Seconds(), "slowest-s")
}

// BenchmarkBusMemory pipes 5 Mbase a second to a publisher, for one second an iteration. It reports the
// peak resident memory of serve and of publish in the second and the last tenth of the time. Use -benchtime 600x.
func BenchmarkBusMemory(b *testing.B) {
	s := newLab(b, benchMotifs)
	second, pipe := s.bases(simulate.Nanopore, 5e6), filepath.Join(s.dir, "reads.fq")
	s.must(syscall.Mkfifo(pipe, 0o600))
	processes := map[string]*process{"serve": s.serve(), "publish": s.publisher(pipe)}
	feed, err := os.OpenFile(pipe, os.O_WRONLY, 0)
	s.must(err)
	peaks := map[string][10]float64{}
	began := time.Now()
	for i := range b.N {
		_, err := feed.Write(second)
		s.must(err)
		for name, p := range processes {
			peak := peaks[name]
			peak[i*10/b.N] = max(peak[i*10/b.N], p.residentMB())
			peaks[name] = peak
		}
		time.Sleep(time.Until(began.Add(time.Duration(i+1) * time.Second)))
	}
	s.must(feed.Close())
	processes["publish"].wait()
	b.Logf("%d messages stored in %.0f s", s.awaitIdle().HitsSequence, time.Since(began).Seconds())
	b.ReportMetric(0, "ns/op")
	for name, peak := range peaks {
		b.Logf("peak MB of %s in each tenth: %.0f", name, peak)
		b.ReportMetric(peak[1], name+"-early-MB")
		b.ReportMetric(peak[9], name+"-late-MB")
	}
}

func (p *process) residentMB() float64 {
	text, err := exec.Command("ps", "-o", "rss=", "-p", strconv.Itoa(p.cmd.Process.Pid)).Output()
	p.lab.must(err)
	kibibytes, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
	p.lab.must(err)
	return kibibytes * 1024 / 1e6
}
