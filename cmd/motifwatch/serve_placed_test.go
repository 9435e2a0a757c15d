//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/embedded"
	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/match"
)

// A placedLab has two variants and a virus, and reads of them in the folder data.
type placedLab struct {
	*lab
	sites []simulate.Amplicon
	virus []byte
}

var (
	variantFlags = []string{"--variants", "sites.vcf", "--reference", "genes.fa"}
	placedFlags  = slices.Concat(variantFlags, []string{"--target", "virus=virus.fa", "-f", "panel.fa"})
)

func newPlacedLab(l *lab) *placedLab {
	s := &placedLab{l, l.simulator.Amplicons("crt", "dhfr"), l.simulator.Genome(5000)}
	vcf, reference := simulate.Variants(s.sites)
	s.write("sites.vcf", vcf)
	s.write("genes.fa", reference)
	s.write("virus.fa", fmt.Appendf(nil, ">genome\n%s\n", s.virus))
	return s
}

func (s *placedLab) viral(genome []byte, reads int) []simulate.Read {
	return s.simulator.Reads(simulate.Library{Profile: simulate.R10, Genome: genome, Length: 400, Indels: true}, reads)
}

// writePairs writes pairs that overlap at each site, and every tenth of which disagrees there, and pairs of the virus.
func (s *placedLab) writePairs(pairs int) {
	var files [2][]byte
	for i := range pairs {
		site := s.sites[i%2]
		templates := [2][]byte{site.Alt[200:400], site.Alt[200:400]}
		switch i % 10 {
		case 0:
			templates[1] = site.Ref[200:400]
		case 1, 2, 3:
			templates = [2][]byte{site.Ref[200:400], site.Ref[200:400]}
		case 4:
			begin := i * 37 % 4800
			templates = [2][]byte{s.virus[begin:][:200], s.virus[begin:][:200]}
		}
		for mate, bases := range [2]string{string(templates[0][:150]), simulate.ReverseComplement(string(templates[1][50:]))} {
			// Only their files tell the mates of some pairs.
			name := fmt.Sprint("pair", i)
			if i%3 == 0 {
				name += fmt.Sprint("/", mate+1)
			}
			files[mate] = fmt.Appendf(files[mate], "@%s\n%s\n+\n%s\n", name, bases, strings.Repeat("I", len(bases)))
		}
	}
	s.write("data/s_R1.fq", files[0])
	s.write("data/s_R2.fq", files[1])
}

func (s *lab) run(args ...[]string) []string {
	return s.start("motifwatch", slices.Concat(args...)...).lines()
}

// wantRowsOfFiles checks that the stored counts, read without the panel's files, are those of some files. It returns the rows by motif.
func (s *lab) wantRowsOfFiles(args ...string) (rows string) {
	s.Helper()
	s.awaitIdle()
	for _, by := range []string{"target", "site", "motif"} {
		count := []string{"count", "--format", "jsonl", "--by", by}
		rows = strings.Join(s.run(count, args), "")
		if got := strings.Join(s.run(count, []string{"--nats", s.url}), ""); got != rows {
			s.Fatalf("the stored rows are\n%s\nand those of the files\n%s", got, rows)
		}
	}
	return rows
}

// alertsInBrief returns the rule and the subject of each stored alert, sorted.
func (s *lab) alertsInBrief() string {
	var all []string
	for _, line := range s.run([]string{"tail", "--nats", s.url, "--alerts", "--all", "--idle", "300ms"}) {
		var alert nats.Alert
		s.must(json.Unmarshal([]byte(line), &alert))
		all = append(all, alert.Rule+":"+alert.Motif+alert.Target)
	}
	slices.Sort(all)
	return strings.Join(all, " ")
}

func TestPlacedReadsCountAlikeFromFilesAndThroughTwoWorkersWithAKill(t *testing.T) {
	t.Parallel()
	s := newPlacedLab(newLab(t, 2))
	const viralReads = 600
	s.write("data/whole.fq", simulate.FASTQ(slices.Concat(s.viral(s.virus, viralReads), s.simulator.AmpliconReads(s.sites[0], 0.4, 600))...))
	s.write("data/fragment.fq", simulate.FASTQ(s.viral(s.virus[:600], 100)...))
	server := bustest.Start(t)
	s.url, s.conn = server.URL(), bustest.Connect(t, server.URL())
	serve := slices.Concat([]string{"serve", "--nats", s.url, "--threads", "1"}, placedFlags)
	s.publisher("--chunk-size", "3000", "data").wait()
	doomed := s.start("motifwatch", serve...)
	queued := s.await("the reads are queued", func(status bus.Status) bool { return status.Backlog > 0 }).Backlog
	s.await("some are searched", func(status bus.Status) bool { return status.Backlog < queued })
	s.start("motifwatch", serve...)
	doomed.kill()
	rows := s.wantRowsOfFiles(append(placedFlags, "data")...)
	for _, want := range []string{`"status":"partial","breadth"`, `"status":"found","breadth"`, `"status":"found","chrom":"crt_gene","pos":301`} {
		if !strings.Contains(rows, want) {
			t.Errorf("no row has %s:\n%s", want, rows)
		}
	}
	stored := slices.DeleteFunc(s.storedHits(), func(hit match.Hit) bool { return hit.Target != "virus" || hit.Sample != "whole" })
	if len(stored) > viralReads || len(stored) < viralReads*9/10 {
		t.Errorf("%d viral reads stored %d hits", viralReads, len(stored))
	}
}

func TestWatchedMatesGiveTheSameRowsAndAlertsWhicheverHitsAreStored(t *testing.T) {
	t.Parallel()
	const rules = `alerts:
- {name: reads, motif: "*", min_reads: 15}
- {name: fraction, motif: dhfr_alt, min_fraction: 0.5, min_reads: 50, within: 1h}
- {name: sure, motif: "*_alt", min_prob: 0.5, sample: s}
- {name: surer, motif: "*_alt", min_prob: 1}
- {name: pathogen, target: virus, min_reads: 10}
`
	for hits, wantStored := range map[string]string{"all": "BC01 crt_alt crt_ref dhfr_alt dhfr_ref genome", "findings": "BC01 crt_alt dhfr_alt genome", "none": ""} {
		t.Run(hits, func(t *testing.T) {
			t.Parallel()
			s := newPlacedLab(newLab(t, 1))
			s.write("rules.yaml", []byte(rules))
			s.writePairs(200)
			s.write("tagged/t.fq", s.reads(40))
			serve := s.serve(slices.Concat(placedFlags[:6], []string{"--hits", hits, "--config", "rules.yaml", "--watch", "data", "--sample", "s", "--chunk-size", "5000"})...)
			s.publisher("tagged").wait()
			files := slices.Concat(placedFlags, []string{"--paired", "--sample", "s", "data"})
			want := s.run([]string{"count"}, files)
			bustest.Await(t, "the stored rows are those of the pairs", func() bool {
				stored := s.start("motifwatch", "count", "--nats", s.url, "--sample", "s")
				<-stored.ended
				return stored.output() == strings.Join(want, "")
			})
			if !slices.ContainsFunc(want, func(row string) bool { return strings.Contains(row, "\tcrt_alt\t40\tcrt\t60\t") }) {
				t.Errorf("the rows are %q", want)
			}
			const alerts = "fraction:dhfr_alt pathogen:virus reads:BC01 reads:crt_alt reads:crt_ref reads:dhfr_alt reads:dhfr_ref reads:genome sure:crt_alt sure:dhfr_alt"
			bustest.Await(t, "the alerts are raised", func() bool { return strings.Count(serve.log(), "state=firing") >= len(strings.Fields(alerts)) })
			s.awaitIdle()
			if got := s.alertsInBrief(); got != alerts {
				t.Errorf("the alerts are %s, want %s", got, alerts)
			}
			motifs := map[string]bool{}
			for _, hit := range s.storedHits() {
				motifs[hit.Motif] = true
			}
			if got := strings.Join(slices.Sorted(maps.Keys(motifs)), " "); got != wantStored {
				t.Errorf("hits are stored of %q, want %q", got, wantStored)
			}
		})
	}
}

func TestAStoreOfAReleaseWithVariantsGoesOnUnderTheSameFlags(t *testing.T) {
	for name, beside := range map[string][]string{
		"alone": nil, "markers": {"--target", "tags=panel.fa"}, "ends": {"-f", "panel.fa", "--best", "--ends", "400"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newPlacedLab(newUpgradeLab(t, 2))
			if !s.releaseKnowsRuns() {
				t.Skip("the release has no --variants")
			}
			s.write("rules.yaml", []byte(`alerts:
- {name: fired, motif: "*_alt", min_reads: 5}
- {name: half, motif: "*_alt", min_reads: 12}
- {name: share, motif: "*_alt", min_reads: 12, min_fraction: 0.5}
- {name: never, motif: "*_alt", min_reads: 19}
`))
			// Each file has six reads of the alt and two of the reference.
			write := func(name string) string {
				var fastq []byte
				for i, bases := range append(slices.Repeat([][]byte{s.sites[0].Alt}, 6), s.sites[0].Ref, s.sites[0].Ref) {
					fastq = fmt.Appendf(fastq, "@%s%d runid=r\n%s\n+\n%s\n", name, i, bases, strings.Repeat("I", len(bases)))
				}
				return s.write("data/barcode01/"+name+".fq", fastq)
			}
			flags := slices.Concat(variantFlags, beside)
			serve := slices.Concat([]string{"serve", "--config", "rules.yaml", "--listen", s.url}, flags)
			old := s.start(*released, serve...)
			s.start(*released, "publish", "--nats", s.url, write("searched")).wait()
			old.awaitLog("alert fired")
			old.stop()
			server, err := embedded.Start(embedded.Options{Listen: s.url, Store: filepath.Join(s.dir, "motifwatch-store")})
			s.must(err)
			s.start(*released, "publish", "--nats", s.url, "--chunk-size", "1700", write("waiting")).wait()
			server.Close()

			current := s.start("motifwatch", serve...)
			current.awaitLog("alert half: crt_alt is in 12 reads")
			current.awaitLog("alert share: crt_alt is in 12 of")
			current.stop()
			current = current.again()
			current.awaitLog("ready")
			s.conn = bustest.Connect(t, s.url)
			s.publisher("data").wantExit(exitDone, "published 0 records")
			s.publisher(write("new")).wait()
			want := s.run([]string{"count", "data"}, flags)
			for _, publish := range [][]string{{"data"}, {"--resend", "data"}} {
				s.publisher(publish...).wait()
				s.awaitIdle()
				for _, given := range [][]string{nil, flags} {
					if got := s.run([]string{"count", "--nats", s.url}, given); !slices.Equal(got, want) {
						t.Errorf("after publish %v the rows are\n%s\nwant\n%s", publish, got, want)
					}
				}
			}
			if got := s.alertsInBrief(); got != "fired:crt_alt half:crt_alt share:crt_alt" {
				t.Errorf("the alerts are %s", got)
			}
			if hits := len(s.storedHits()); hits != 24 {
				t.Errorf("24 reads stored %d hits", hits)
			}
		})
	}
}
