package watch

import (
	"fmt"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/simulate"
)

func TestEachReadOnceFromFASTQAndBAM(t *testing.T) {
	for name, order := range map[string][2]string{"FASTQ first": {"fastq", "bam"}, "BAM first": {"bam", "fastq"}} {
		t.Run(name, func(t *testing.T) {
			eachWay(t, func(r *rig) {
				batches := [][]simulate.Read{r.reads(4), r.reads(4)}
				r.watch()
				for i, reads := range batches {
					for _, format := range order {
						content := map[string][]byte{"fastq": plain(reads), "bam": bam(reads)}[format]
						r.moveIn(fmt.Sprintf("run/%s_pass/barcode01/%d.%[1]s", format, i), content)
						r.awaitReads(reads)
					}
				}
				r.finish(batches...)
				if r.logged("taken from "+order[0]) != 1 {
					r.Errorf("want the choice logged once:\n%s", &r.log)
				}
			})
		})
	}
}

func TestChoiceOfFormatIsRepeatedAfterARestart(t *testing.T) {
	for lead, want := range map[time.Duration]string{-time.Minute: "fastq", testSettle / 4: "fastq", time.Minute: "bam"} {
		r := newRig(t)
		reads, now := r.reads(4), time.Now()
		r.append("bam_pass/a.bam", bam(reads))
		r.append("fastq_pass/a.fastq", plain(reads))
		r.date("bam_pass/a.bam", now.Add(-lead))
		r.date("fastq_pass/a.fastq", now)
		r.watch().finish(reads)
		if r.logged("taken from "+want) != 1 {
			t.Errorf("with BAM %v earlier, want %s:\n%s", lead, want, &r.log)
		}
	}
}

func TestEachRunChoosesItsOwnFormat(t *testing.T) {
	r := newRig(t)
	r.options.Files.IncludeFailed = true
	passed, failed, other := r.add("one/fastq_pass/a.fastq.gz", 3), r.reads(3), r.reads(3)
	r.append("one/bam_fail/a.bam", bam(failed))
	r.append("two/bam_pass/a.bam", bam(other))
	r.append("two/fastq_pass/notes.txt", []byte("no FASTQ was asked for\n"))
	r.watch().finish(passed, failed, other)
}

func TestStopWaitsForEveryRun(t *testing.T) {
	eachWay(t, func(r *rig) {
		one, two := r.add("one/fastq_pass/a.fq.gz", 3), r.add("two/fastq_pass/a.fq.gz", 3)
		r.watch().append("one/final_summary_1.txt", nil)
		r.awaitLog("still waiting")
		r.pause()
		late := r.add("two/fastq_pass/b.fq.gz", 3)
		r.append("two/final_summary_2.txt", nil)
		r.await("the end", r.hasEnded)
		r.finish(one, two, late)
	})
}

func TestSummaryBesideTheWatchedFolder(t *testing.T) {
	r := newRig(t)
	reads := r.add("fastq_pass/barcode01/a.fq.gz", 3)
	r.watch("fastq_pass/barcode01").finish(reads)
}

func TestSummaryEndsNothingUnlessAsked(t *testing.T) {
	r := newRig(t)
	r.options.StopAtSummary = false
	r.append("final_summary_1.txt", nil)
	r.watch().pause()
	r.awaitReads(r.add("a.fq.gz", 3))
}
