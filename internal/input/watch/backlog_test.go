package watch

import (
	"fmt"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/internal/simulate"
)

// backlog starts a held watch in which other files take all the passes, so that run/queued.fq.gz is not yet open.
func (r *rig) backlog() (begun, queued []simulate.Read, release func()) {
	for i := range maxReading {
		name := fmt.Sprintf("run/%d.fq.gz", i)
		begun = append(begun, r.add(name, 20)...)
		r.date(name, time.Now().Add(-2*freshAge))
	}
	queued = r.add("run/queued.fq.gz", 20)
	return begun, queued, r.watchHeld()
}

// watchHeld starts a watch whose consumer waits until it is released, and returns after the first scan.
func (r *rig) watchHeld() (release func()) {
	r.gate.Lock()
	release = sync.OnceFunc(r.gate.Unlock)
	r.watch().Cleanup(release)
	r.awaitLog("passing over") // The folder tmp is the last that a scan comes to.
	return release
}

func TestSuccessorOfARenamedFileIsFoundWithoutPolling(t *testing.T) {
	if !hasNotifications {
		t.Skip("this system is only polled")
	}
	r := newRig(t)
	r.options.Poll = never
	first := r.add("a.fq.gz", 20)
	release := r.watchHeld()
	r.pause()
	// By way of a name that is left out, the successor is seen before the file's new name is.
	r.rename("a.fq.gz", "tmp/aside")
	successor := r.add("a.fq.gz", 4)
	r.pause()
	r.rename("tmp/aside", "z.fq.gz")
	r.pause()
	release()
	r.awaitReads(successor)
	r.finish(first, successor)
}

func TestChangesToABacklogAroundTheSummaryLoseNothing(t *testing.T) {
	for how, change := range map[string]func(r *rig, queued []simulate.Read) (more []simulate.Read){
		"a longer copy": func(r *rig, queued []simulate.Read) []simulate.Read {
			more := r.reads(5)
			r.moveIn("run/queued.fq.gz", simulate.Gzip(simulate.FASTQ(slices.Concat(queued, more)...)))
			return more
		},
		"a late file": func(r *rig, _ []simulate.Read) []simulate.Read { return r.add("run/late.fq.gz", 5) },
		"a renamed file": func(r *rig, _ []simulate.Read) []simulate.Read {
			r.rename("run/queued.fq.gz", "run/renamed.fq.gz")
			return nil
		},
	} {
		for _, when := range []string{"before", "after"} {
			t.Run(how+" "+when, func(t *testing.T) {
				eachWay(t, func(r *rig) {
					begun, queued, release := r.backlog()
					if when == "after" {
						r.append("final_summary_test.txt", nil)
						r.pause()
					}
					more := change(r, queued)
					r.append("final_summary_test.txt", nil)
					r.pause()
					release()
					r.finish(begun, queued, more)
					if r.logged("level=WARN") > 0 {
						r.Errorf("want no warning:\n%s", &r.log)
					}
				})
			})
		}
	}
}

func TestFileThatGoesUnreadIsNamedOnce(t *testing.T) {
	eachWay(t, func(r *rig) {
		begun, _, release := r.backlog()
		r.append("final_summary_test.txt", nil)
		r.pause()
		r.must(os.Remove(r.path("run/queued.fq.gz")))
		release()
		r.finish(begun)
		if r.logged("level=WARN") != 1 || r.logged("queued.fq.gz") != 1 {
			r.Errorf("want one warning, which names the file:\n%s", &r.log)
		}
	})
}
