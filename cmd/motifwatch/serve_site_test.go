//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match/motif"
)

// A site is a folder with a panel in it, and the real processes that work there.
type site struct {
	testing.TB
	dir, url  string
	conn      *bus.Conn
	simulator *simulate.Simulator
	panel     []motif.Motif
}

func newSite(t testing.TB, motifs int) *site {
	s := &site{TB: t, dir: t.TempDir(), url: bustest.FreeAddress(t), simulator: simulate.New(4)}
	s.panel = s.simulator.Panel("BC", motifs, 24)
	s.write("panel.fa", simulate.FASTA(s.panel...))
	return s
}

func (s *site) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *site) write(name string, data []byte) string {
	path := filepath.Join(s.dir, name)
	s.must(errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, data, 0o600)))
	return path
}

// reads returns short reads that each carry a motif.
func (s *site) reads(count int) []byte {
	return simulate.FASTQ(s.simulator.Reads(simulate.Library{Profile: simulate.Illumina, Plant: s.panel}, count)...)
}

// serve starts a worker with the embedded server, and connects to it.
func (s *site) serve(args ...string) *process {
	p := s.start("motifwatch", append([]string{"serve", "-f", "panel.fa", "--listen", s.url}, args...)...)
	p.awaitLog("ready")
	s.conn = bustest.Connect(s, s.url)
	return p
}

func (s *site) worker(args ...string) *process {
	return s.start("motifwatch", append([]string{"serve", "-f", "panel.fa", "--nats", s.url}, args...)...)
}

func (s *site) publisher(args ...string) *process {
	return s.start("motifwatch", append([]string{"publish", "--nats", s.url, "--nats-wait", "5m"}, args...)...)
}

// await returns the first status of which done is true.
func (s *site) await(what string, done func(bus.Status) bool) (status bus.Status) {
	s.Helper()
	bustest.Await(s, what, func() bool {
		var err error
		status, err = s.conn.Status(s.Context())
		return err == nil && done(status)
	})
	return status
}

func (s *site) awaitIdle() bus.Status {
	s.Helper()
	return s.await("no reads are waiting", func(status bus.Status) bool { return status.Backlog == 0 })
}

// wantHitsOfScan checks that the stored hits are those that scan finds, and returns their number.
func (s *site) wantHitsOfScan(path string) int {
	s.Helper()
	s.awaitIdle()
	want := s.start("motifwatch", "scan", "-f", "panel.fa", "--format", "jsonl", path).lines()
	got := s.start("motifwatch", "tail", "--nats", s.url, "--all", "--idle", "300ms", "--format", "jsonl").lines()
	slices.Sort(want)
	slices.Sort(got)
	if !slices.Equal(got, want) || len(want) == 0 {
		s.Fatalf("%d hits are stored, %d of them distinct, and scan finds %d", len(got), len(slices.Compact(got)), len(want))
	}
	return len(want)
}

// A process is killed when the test ends, and its log shown if the test failed.
type process struct {
	site                *site
	cmd                 *exec.Cmd
	logFile, outputFile string
	// err is set when ended is closed.
	ended chan struct{}
	err   error
}

func (s *site) start(program string, args ...string) *process {
	log, err := os.CreateTemp(s.dir, "*.log")
	s.must(err)
	defer log.Close()
	output, err := os.Create(log.Name() + ".out")
	s.must(err)
	defer output.Close()
	p := &process{site: s, cmd: exec.Command(program, args...), logFile: log.Name(), outputFile: output.Name(), ended: make(chan struct{})}
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = s.dir, output, log
	p.cmd.Env = append(os.Environ(), "MOTIFWATCH_HTTP=off")
	s.must(p.cmd.Start())
	go func() {
		p.err = p.cmd.Wait()
		close(p.ended)
	}()
	s.Cleanup(func() {
		if s.Failed() {
			log := p.log()
			s.Logf("%v:\n%s", p.cmd.Args, log[max(0, len(log)-2000):])
		}
		p.kill()
	})
	return p
}

func (p *process) again() *process { return p.site.start(p.cmd.Args[0], p.cmd.Args[1:]...) }

func (p *process) running() bool {
	select {
	case <-p.ended:
		return false
	default:
		return true
	}
}

func (p *process) signal(signal syscall.Signal) { p.site.must(p.cmd.Process.Signal(signal)) }

func (p *process) kill() {
	// It fails only if the process has ended.
	_ = p.cmd.Process.Kill()
	<-p.ended
}

// wait fails the test unless the process ends with status 0.
func (p *process) wait() {
	p.site.Helper()
	select {
	case <-p.ended:
	case <-time.After(10 * bustest.Patience):
		p.site.Fatalf("%v does not end", p.cmd.Args)
	}
	if p.err != nil {
		p.site.Fatalf("%v: %v", p.cmd.Args, p.err)
	}
}

func (p *process) lines() []string {
	p.wait()
	return slices.Collect(strings.Lines(p.output()))
}

func (p *process) output() string { return p.read(p.outputFile) }
func (p *process) log() string    { return p.read(p.logFile) }

func (p *process) read(file string) string {
	text, err := os.ReadFile(file)
	p.site.must(err)
	return string(text)
}

func (p *process) awaitLog(text string) {
	p.site.Helper()
	bustest.Await(p.site, "the log says "+text, func() bool {
		running, said := p.running(), strings.Contains(p.log(), text)
		if !running && !said {
			p.site.Fatalf("%v ended: %v", p.cmd.Args, p.err)
		}
		return said
	})
}

// stop ends a process as a service manager would.
func (p *process) stop() {
	p.site.Helper()
	p.signal(syscall.SIGTERM)
	p.wait()
}

func (p *process) wantExit(status int, text string) {
	p.site.Helper()
	bustest.Await(p.site, "the process ends", func() bool { return !p.running() })
	if got := p.cmd.ProcessState.ExitCode(); got != status || !strings.Contains(p.log(), text) {
		p.site.Fatalf("%v: exit status %d, want %d and %q", p.cmd.Args, got, status, text)
	}
}
