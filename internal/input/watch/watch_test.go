package watch

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/internal/simulate/scenario"
	"github.com/motifwatch/motifwatch/stream"
)

func TestScenarios(t *testing.T) {
	for _, stop := range []bool{false, true} {
		t.Run(fmt.Sprint("StopAtSummary=", stop), func(t *testing.T) {
			scenario.TestSource(t, func(t *testing.T, in scenario.Input) scenario.Source {
				r := newRig(t)
				r.options.StopAtSummary, r.options.Files.Window = stop, in.Window
				r.append("final_summary_test.txt", nil)
				in.Save(t, r.root)
				source, err := Watch([]string{r.root}, r.options)
				r.must(err)
				t.Cleanup(func() { source.Close() })
				return scenario.Source{Source: source, Endless: !stop, SetAside: func() int { return r.logged("level=ERROR") }}
			})
		})
	}
}

// eachWay runs a test with polling alone, and with notifications alone where there are any.
func eachWay(t *testing.T, test func(*rig)) {
	t.Parallel()
	t.Run("polling", func(t *testing.T) {
		r := newRig(t)
		r.options.pollOnly = true
		test(r)
	})
	t.Run("notifications", func(t *testing.T) {
		if !hasNotifications {
			t.Skip("this system is only polled")
		}
		r := newRig(t)
		r.options.Poll = never
		test(r)
	})
}

func TestNewFoldersAndEqualNames(t *testing.T) {
	eachWay(t, func(r *rig) {
		all := r.add("before.fq.gz", 5)
		r.watch().awaitReads(all)
		for i := range 20 {
			barcode := fmt.Sprintf("barcode%02d", i)
			reads := r.add("a/b/run/fastq_pass/"+barcode+"/reads_0.fastq.gz", 3)
			r.awaitReads(reads)
			all = append(all, reads...)
		}
		r.finish(all)
		if got := r.samples[all[len(all)-1].Name]; got != "barcode19" {
			r.Errorf("the sample is %q, want the barcode folder", got)
		}
	})
}

func TestFolderMovedInAndRenamed(t *testing.T) {
	eachWay(t, func(r *rig) {
		first := r.add("tmp/run/sub/a.fq.gz", 5)
		r.watch().rename("tmp/run", "run")
		r.awaitReads(first)
		r.rename("run", "renamed")
		second := r.add("renamed/sub/b.fq.gz", 5)
		r.awaitReads(second)
		third := r.add("renamed/sub/c.fq.gz", 5)
		r.awaitReads(third)
		r.must(os.RemoveAll(r.path("renamed")))
		fourth := r.add("renamed/sub/d.fq.gz", 5)
		r.awaitReads(fourth)
		r.finish(first, second, third, fourth)
	})
}

func TestNamesThatAreLeftOut(t *testing.T) {
	eachWay(t, func(r *rig) {
		r.root = r.path("tmp/root")
		r.must(os.Mkdir(r.root, 0o700))
		r.watch()
		for _, name := range []string{"tmp/a.fq.gz", "run/tmp/a.fq.gz", "run/fastq_fail/a.fq.gz", "a.fq.gz.tmp", ".hidden/a.fq.gz"} {
			r.add(name, 2)
		}
		r.append("report.html", []byte("<html>\n"))
		copied, fetched := r.add(".b.fq.gz.Xy12Ab", 3), r.add("c.fq.gz.part", 3)
		r.pause()
		r.append("report.html", []byte("</html>\n"))
		r.rename(".b.fq.gz.Xy12Ab", "b.fq.gz")
		r.rename("c.fq.gz.part", "c.fq.gz")
		r.finish(copied, fetched)
		if r.logged("report.html") != 1 || r.logged("level=ERROR") > 0 {
			r.Errorf("want the report passed over once:\n%s", &r.log)
		}
	})
}

func TestRenamedFileIsNotReadAgain(t *testing.T) {
	eachWay(t, func(r *rig) {
		first := r.add("a.fq.gz", 10)
		r.watch().awaitReads(first)
		r.rename("a.fq.gz", "z.fq.gz")
		successor, more := r.add("a.fq.gz", 4), r.reads(3)
		r.append("z.fq.gz", simulate.Gzip(simulate.FASTQ(more...)))
		r.awaitReads(slices.Concat(successor, more))
		r.finish(first, successor, more)
	})
}

func TestRemovedFilesGiveWayToNewOnes(t *testing.T) {
	eachWay(t, func(r *rig) {
		r.watch()
		var all []simulate.Read
		for i := range 6 {
			name := fmt.Sprintf("%d.fq.gz", i)
			all = append(all, r.add(name, 3)...)
			r.awaitReads(all)
			r.pause() // so that the file is closed, and its inode can be used again
			r.await("removing "+name, func() bool { return os.Remove(r.path(name)) == nil })
		}
		r.finish(all)
		if r.logged("replaced") > 0 {
			r.Errorf("a new file was taken for an old one:\n%s", &r.log)
		}
	})
}

func TestReplacedFiles(t *testing.T) {
	for how, replace := range map[string]func(r *rig, data []byte){
		"by renaming": func(r *rig, data []byte) { r.moveIn("a.fq", data) },
		"in place":    func(r *rig, data []byte) { r.must(os.WriteFile(r.path("a.fq"), data, 0o600)) },
	} {
		t.Run(how, func(t *testing.T) {
			eachWay(t, func(r *rig) {
				first, more := r.reads(20), r.reads(5)
				r.append("a.fq", simulate.FASTQ(first...))
				r.watch().awaitReads(first)
				all := slices.Concat(first, more)
				replace(r, simulate.FASTQ(all...))
				r.awaitReads(more)
				for _, count := range []int{30, 30, 2} {
					other := r.reads(count)
					replace(r, simulate.FASTQ(other...))
					r.awaitReads(other)
					all = append(all, other...)
				}
				r.finish(all)
			})
		})
	}
}

func TestLongerCopiesThatTakeTurnsWithTwoIdentities(t *testing.T) {
	eachWay(t, func(r *rig) {
		r.watch()
		var all []simulate.Read
		for i := range 5 {
			more, kept := r.reads(5), fmt.Sprint("tmp/kept", i%2)
			all = append(all, more...)
			// A file system may hand out a freed identity again. These files keep theirs for certain.
			r.must(os.WriteFile(r.path(kept), simulate.FASTQ(all...), 0o600))
			r.must(os.Link(r.path(kept), r.path("tmp/next")))
			r.rename("tmp/next", "a.fq")
			r.awaitReads(more)
		}
		r.finish(all)
	})
}

func TestLinksAndOverlappingRootsGiveEachReadOnce(t *testing.T) {
	r := newRig(t)
	inside, outside := r.add("run/sub/a.fq.gz", 4), r.add("elsewhere/b.fq.gz", 4)
	for link, target := range map[string]string{"run/loop": "run", "run/alias.fq.gz": "run/sub/a.fq.gz", "run/more": "elsewhere", "run/broken": "nothing"} {
		if err := os.Symlink(r.path(target), r.path(link)); err != nil {
			t.Skip(err)
		}
	}
	r.append("run/final_summary_1.txt", nil)
	r.watch("run", "run/sub").finish(inside, outside)
}

func TestDamagedFileIsReportedOnceAndTheWatchGoesOn(t *testing.T) {
	eachWay(t, func(r *rig) {
		good := r.reads(3)
		r.watch().moveIn("bad.fq", append(simulate.FASTQ(good...), "@bad\nAC!T\n+\nIIII\n"...))
		r.moveIn("junk.fastq.gz", []byte("not reads at all\n"))
		r.awaitLog("record 4")
		r.awaitLog("junk.fastq.gz")
		r.append("bad.fq", simulate.FASTQ(r.reads(2)...))
		later := r.add("later.fq.gz", 3)
		r.finishWith(ErrDamaged, good, later)
		if r.logged("level=ERROR") != 2 || !strings.Contains(r.err.Error(), "1 more") {
			r.Errorf("got %v, and the log:\n%s", r.err, &r.log)
		}
	})
}

func TestSkipBadCountsEachRecordOnceAndWaitsForACutOne(t *testing.T) {
	r := newRig(t)
	r.options.Files.Stream.SkipBad = func(bad *stream.Error) { r.options.Log.Warn(fmt.Sprintf("skipping %v", bad)) }
	reads := r.reads(6)
	text := slices.Concat(simulate.FASTQ(reads[:2]...), []byte("@bad\nAC!T\n+\nIIII\n"), simulate.FASTQ(reads[2:]...), []byte("@cut\nAC"))
	r.append("a.fq", text[:len(text)-100])
	r.watch().awaitLog("waiting for the rest")
	r.append("a.fq", text[len(text)-100:])
	r.awaitReads(reads)
	r.pause()
	r.finish(reads)
	if r.source.Skipped() != 2 || r.logged("skipping") != 2 {
		t.Errorf("skipped %d, want the bad record and the last one:\n%s", r.source.Skipped(), &r.log)
	}
}

func TestThousandsOfFilesNeedFewDescriptors(t *testing.T) {
	descriptors := func() int {
		entries, _ := os.ReadDir("/proc/self/fd") // where there is none, only the reads are checked
		return len(entries)
	}
	r := newRig(t)
	reads := r.reads(2000)
	for i, read := range reads {
		r.append(fmt.Sprintf("%d/%d.fq", i%20, i), simulate.FASTQ(read))
	}
	before, most := descriptors(), 0
	r.watch().append("final_summary_test.txt", nil)
	r.await("the end", func() bool {
		most = max(most, descriptors()-before)
		return r.hasEnded()
	})
	r.finish(reads)
	if most > 2*roomForFresh {
		t.Errorf("%d descriptors were open at once", most)
	}
}

func TestRootMustExist(t *testing.T) {
	missing := newRig(t).path("missing")
	if _, err := Watch([]string{missing}, Options{}); err == nil || !strings.Contains(err.Error(), missing) {
		t.Errorf("got %v, want an error that names the folder", err)
	}
}

func TestRootThatGoesAndComesBack(t *testing.T) {
	r := newRig(t)
	first := r.add("mount/a.fq.gz", 3)
	r.watch("mount").awaitReads(first)
	r.rename("mount", "away")
	r.awaitLog("still trying")
	second := r.add("away/b.fq.gz", 3)
	r.append("away/final_summary_1.txt", nil)
	r.rename("away", "mount")
	r.finish(first, second)
}
