//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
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

// A lab is a folder with a panel in it, and the real processes that work there.
type lab struct {
	testing.TB
	dir, url  string
	conn      *bus.Conn
	simulator *simulate.Simulator
	panel     []motif.Motif
}

func newLab(t testing.TB, motifs int) *lab {
	s := &lab{TB: t, dir: t.TempDir(), url: bustest.FreeAddress(t), simulator: simulate.New(4)}
	s.panel = s.simulator.Panel("BC", motifs, 24)
	s.write("panel.fa", simulate.FASTA(s.panel...))
	return s
}

func (s *lab) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *lab) write(name string, data []byte) string {
	path := filepath.Join(s.dir, name)
	s.must(errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, data, 0o600)))
	return path
}

// reads returns short reads that each carry a motif.
func (s *lab) reads(count int) []byte {
	return simulate.FASTQ(s.simulator.Reads(simulate.Library{Profile: simulate.Illumina, Plant: s.panel}, count)...)
}

// serve starts a worker with the embedded server, and connects to it.
func (s *lab) serve(args ...string) *process {
	p := s.start("motifwatch", append([]string{"serve", "-f", "panel.fa", "--listen", s.url}, args...)...)
	p.awaitLog("ready")
	s.conn = bustest.Connect(s, s.url)
	return p
}

func (s *lab) worker(args ...string) *process {
	return s.start("motifwatch", append([]string{"serve", "-f", "panel.fa", "--nats", s.url}, args...)...)
}

func (s *lab) publisher(args ...string) *process {
	return s.start("motifwatch", append([]string{"publish", "--nats", s.url, "--nats-wait", "5m"}, args...)...)
}

// await returns the first status of which done is true.
func (s *lab) await(what string, done func(bus.Status) bool) (status bus.Status) {
	s.Helper()
	bustest.Await(s, what, func() bool {
		var err error
		status, err = s.conn.Status(s.Context())
		return err == nil && done(status)
	})
	return status
}

func (s *lab) awaitIdle() bus.Status {
	s.Helper()
	return s.await("no reads are waiting", func(status bus.Status) bool { return status.Backlog == 0 })
}

var fileInSource = regexp.MustCompile(`(/barcode\d+/)\d+\.fq`)

// wantHitsOfScan checks that the stored hits are those that scan finds, and returns their number.
func (s *lab) wantHitsOfScan(args ...string) int {
	s.Helper()
	s.awaitIdle()
	want := s.start("motifwatch", append([]string{"scan", "-f", "panel.fa", "--format", "jsonl"}, args...)...).lines()
	got := s.start("motifwatch", "tail", "--nats", s.url, "--all", "--idle", "50ms", "--format", "jsonl").lines()
	for _, lines := range [...][]string{got, want} {
		for i, line := range lines {
			// A folder may have been renamed since, and a read may have been taken from a merged copy.
			lines[i] = fileInSource.ReplaceAllString(strings.NewReplacer("_done", "", "z_merged/", "").Replace(line), "$1")
		}
		slices.Sort(lines)
	}
	if !slices.Equal(got, want) || len(want) == 0 {
		s.Fatalf("%d hits are stored, %d of them distinct, and scan finds %d", len(got), len(slices.Compact(got)), len(want))
	}
	return len(want)
}

// A process is killed when the test ends, and its log shown if the test failed.
type process struct {
	lab                 *lab
	cmd                 *exec.Cmd
	logFile, outputFile string
	// err is set when ended is closed.
	ended chan struct{}
	err   error
}

func (s *lab) start(program string, args ...string) *process {
	log, err := os.CreateTemp(s.dir, "*.log")
	s.must(err)
	defer log.Close()
	output, err := os.Create(log.Name() + ".out")
	s.must(err)
	defer output.Close()
	p := &process{lab: s, cmd: exec.Command(program, args...), logFile: log.Name(), outputFile: output.Name(), ended: make(chan struct{})}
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

func (p *process) again() *process { return p.lab.start(p.cmd.Args[0], p.cmd.Args[1:]...) }

func (p *process) running() bool {
	select {
	case <-p.ended:
		return false
	default:
		return true
	}
}

func (p *process) signal(signal syscall.Signal) { p.lab.must(p.cmd.Process.Signal(signal)) }

func (p *process) kill() {
	// It fails only if the process has ended.
	_ = p.cmd.Process.Kill()
	<-p.ended
}

// wait fails the test unless the process ends with status 0.
func (p *process) wait() {
	p.lab.Helper()
	select {
	case <-p.ended:
	case <-time.After(10 * bustest.Patience):
		p.lab.Fatalf("%v does not end", p.cmd.Args)
	}
	if p.err != nil {
		p.lab.Fatalf("%v: %v", p.cmd.Args, p.err)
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
	p.lab.must(err)
	return string(text)
}

func (p *process) awaitLog(text string) {
	p.lab.Helper()
	bustest.Await(p.lab, "the log says "+text, func() bool {
		running, said := p.running(), strings.Contains(p.log(), text)
		if !running && !said {
			p.lab.Fatalf("%v ended: %v", p.cmd.Args, p.err)
		}
		return said
	})
}

// stop ends a process as a service manager would.
func (p *process) stop() {
	p.lab.Helper()
	p.signal(syscall.SIGTERM)
	p.wait()
}

func (p *process) wantExit(status int, text string) {
	p.lab.Helper()
	bustest.Await(p.lab, "the process ends", func() bool { return !p.running() })
	if got := p.cmd.ProcessState.ExitCode(); got != status || !strings.Contains(p.log(), text) {
		p.lab.Fatalf("%v: exit status %d, want %d and %q", p.cmd.Args, got, status, text)
	}
}
