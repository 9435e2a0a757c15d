//go:build unix

package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus/bustest"
)

// BenchmarkYear plays 365 small runs through one service, which is restarted every 30. After ten runs and
// after all, it reports the medians of five restarts, after each of which one file comes at once and another 3 s later.
func BenchmarkYear(b *testing.B) {
	const samples, reads, restarts = 4, 25, 5
	for b.Loop() {
		s := newLab(b, 12)
		s.write("rules.yaml", []byte("alerts: [{name: seen, motif: '*', sample: probe*}, {name: found, when: found}, {name: done, when: run_ended}]"))
		s.write("data/.keep", nil)
		flags := []string{"--watch", "data", "--results", "results", "--config", "rules.yaml", "--http", bustest.FreeAddress(b)}
		serve, played, probes := s.serve(flags...), 0, 0
		playTo := func(runs int) {
			for ; played < runs; played++ {
				for sample := 2; sample <= samples; sample++ {
					s.write(fmt.Sprintf("data/run%03d/fastq_pass/barcode%02d/a.fq", played, sample), s.uniqueReads(reads))
				}
				s.writeRun(fmt.Sprintf("run%03d", played), s.uniqueReads(reads))
			}
			s.awaitEnded(runs)
			bustest.Await(b, "the results are written", func() bool {
				tables, _ := filepath.Glob(filepath.Join(s.dir, "results", "*.tsv"))
				return len(tables) == runs
			})
		}
		probe := func() (seconds float64) {
			alerts, err := s.conn.NATS().SubscribeSync(s.conn.Names().Alert("seen"))
			s.must(errors.Join(err, s.conn.NATS().Flush()))
			probes++
			written := time.Now()
			s.write(fmt.Sprintf("data/today/fastq_pass/probe%d/a.fq", probes), s.uniqueReads(3))
			for sample := fmt.Sprintf(`"probe%d"`, probes); ; {
				alert, err := alerts.NextMsg(bustest.Patience)
				s.must(err)
				if strings.Contains(string(alert.Data), sample) {
					return time.Since(written).Seconds()
				}
			}
		}
		measure := func(when string) {
			var ready, atOnce, later, memory []float64
			for range restarts {
				serve.stop()
				began := time.Now()
				serve = s.serve(flags...)
				ready = append(ready, time.Since(began).Seconds())
				atOnce = append(atOnce, probe())
				time.Sleep(3 * time.Second) // The old files are looked at meanwhile.
				later = append(later, probe())
				memory = append(memory, serve.residentMB())
			}
			for unit, values := range map[string][]float64{"restart-s": ready, "alert-at-once-s": atOnce, "alert-s": later, "MB": memory} {
				slices.Sort(values)
				b.ReportMetric(values[restarts/2], when+"-"+unit)
			}
		}
		playTo(10)
		b.ReportMetric(serve.residentMB(), "early-busy-MB")
		measure("early")
		for played < 355 {
			playTo(min(played+30, 355))
			serve.stop()
			serve = s.serve(flags...)
		}
		playTo(365)
		b.ReportMetric(serve.residentMB(), "late-busy-MB")
		measure("late")
	}
}
