//go:build unix

package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/follow"
	"github.com/motifwatch/motifwatch/internal/simulate"
)

// BenchmarkBusWatched moves a run's gzip files into a watched folder, and waits until all their hits are
// stored. The reads are R10, a fifth of them lie on the panel, and a rule and the page are on. Use -benchtime 3x.
func BenchmarkBusWatched(b *testing.B) {
	const readsOfSite = 80
	amplicons := simulate.New(9).Amplicons(strings.Fields("a b c d e f g h i j")...)
	vcf, reference := simulate.Variants(amplicons)
	ampliconReads := func(s *lab, sample int) (reads []simulate.Read) {
		for site, amplicon := range amplicons {
			reads = append(reads, s.simulator.AmpliconReads(amplicon, float64((sample+site)%2), readsOfSite)...)
		}
		return reads
	}
	b.Run("sites", func(b *testing.B) {
		s := newLab(b, 1)
		s.watchRuns(b, ampliconReads, "--variants", s.write("sites.vcf", vcf), "--reference", s.write("genes.fa", reference))
	})
	var dense []byte
	for _, a := range amplicons {
		for at, ref := range a.Ref {
			for _, alt := range strings.ReplaceAll("ACGT", string(ref), "") {
				dense = fmt.Appendf(dense, "%s_gene\t%d\t.\t%c\t%c\n", a.Site, at+1, ref, alt)
			}
		}
	}
	b.Run("every-base", func(b *testing.B) {
		s := newLab(b, 1)
		s.watchRuns(b, ampliconReads, "--variants", s.write("dense.vcf", dense), "--reference", s.write("genes.fa", reference))
	})
	b.Run("viruses", func(b *testing.B) {
		viruses := simulate.New(9).Panel("virus", 10, 30_000)
		viralReads := func(s *lab, sample int) []simulate.Read {
			return s.simulator.Reads(simulate.Library{Profile: simulate.R10, Genome: []byte(viruses[sample].Sequence), Indels: true}, len(amplicons)*readsOfSite)
		}
		s := newLab(b, 1)
		s.watchRuns(b, viralReads, "--target", s.write("viruses.fa", simulate.FASTA(viruses...)))
	})
}

func (s *lab) watchRuns(b *testing.B, onPanel func(s *lab, sample int) []simulate.Read, panel ...string) {
	const samples, filesEach, fileReads = 8, 8, 4000
	s.must(os.Mkdir(filepath.Join(s.dir, "runs"), 0o700))
	var files [samples][]simulate.Read
	bases := 0
	for sample := range files {
		reads := onPanel(s, sample)
		reads = append(reads, s.simulator.Reads(simulate.Library{Profile: simulate.R10}, fileReads-len(reads))...)
		rand.New(rand.NewPCG(1, 2)).Shuffle(len(reads), func(i, j int) { reads[i], reads[j] = reads[j], reads[i] })
		for _, read := range reads {
			bases += filesEach * len(read.Bases)
		}
		files[sample] = reads
	}
	serve := s.watchedBy(b, "{name: finding, when: found}", append(panel, "--watch", "runs")...)
	var end bus.Position
	for i := 0; b.Loop(); i++ {
		b.StopTimer()
		for n := range samples * filesEach {
			// Reads of one name would count as copies, and not be searched.
			reads := files[n%samples]
			for r := range reads {
				reads[r].Name = fmt.Sprintf("%02x%02x%04x", i, n, r) + reads[r].Name[8:]
			}
			s.write(fmt.Sprintf("staged/fastq_pass/barcode%02d/%d.fastq.gz", n%samples+1, n), simulate.Gzip(simulate.FASTQ(reads...)))
		}
		b.StartTimer()
		s.must(os.Rename(filepath.Join(s.dir, "staged"), filepath.Join(s.dir, "runs", fmt.Sprint("run", i))))
		waiting := int64(samples * filesEach * fileReads)
		_ = follow.Parts(b.Context(), s.conn, end, func(part *bus.Part) error {
			for _, sample := range part.Samples {
				waiting -= sample.Reads
			}
			end = part.At
			if waiting > 0 {
				return nil
			}
			return io.EOF
		})
		if waiting != 0 {
			b.Fatalf("%d reads were not searched", waiting)
		}
	}
	serve.awaitLog("alert finding")
	b.ReportMetric(float64(b.N*bases)/1e6/b.Elapsed().Seconds(), "Mbase/s")
	b.ReportMetric(float64(end.Sequence)/b.Elapsed().Seconds(), "messages/s")
	serve.reportCPU(b, float64(b.N*bases)/1e6, "Mbase")
}
