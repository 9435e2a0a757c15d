package watch

import (
	"errors"
	"io"
	"maps"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/input/filelist"
)

// sourcesOf returns the files that a source reads, and its error if that is not [io.EOF].
func sourcesOf(t *testing.T, source connectors.Source) (string, error) {
	sources := map[string]bool{}
	for {
		chunk, _, err := source.Read(t.Context())
		if err == nil {
			sources[filepath.ToSlash(chunk.Source)] = true
			continue
		}
		if errors.Is(err, io.EOF) {
			err = nil
		}
		return strings.Join(slices.Sorted(maps.Keys(sources)), " "), err
	}
}

func (r *rig) link(name, target string) {
	if err := os.Symlink(target, r.path(name)); err != nil {
		r.Skip(err)
	}
}

// redirect makes one of the program's outputs a file, which already holds reads.
func (r *rig) redirect(output **os.File, name string) {
	r.add(name, 1)
	file, err := os.Open(name)
	r.must(err)
	usual := *output
	*output = file
	r.Cleanup(func() { *output = usual; file.Close() })
}

func (r *rig) forbid(name string, mode os.FileMode) {
	r.add(name+"/x.fq", 1)
	r.must(os.Chmod(name, mode))
	r.Cleanup(func() { r.must(os.Chmod(r.path(name), 0o700)) })
	if _, err := os.Stat(name + "/x.fq"); err == nil {
		r.Skip("permissions do not bind this user")
	}
}

func TestListingAndWatchingTakeTheSameFiles(t *testing.T) {
	for name, c := range map[string]struct {
		arrange func(r *rig)
		// also are further roots, more are the files read after run/m.fq, and fault is in the error.
		also, more, fault string
	}{
		"names that are left out": {arrange: func(r *rig) {
			for _, name := range []string{".a.fq", "a.fq.part", "tmp/a.fq", "fastq_fail/a.fq", "a.log", "a.fai"} {
				r.add("run/"+name, 1)
			}
		}},
		"other content": {arrange: func(r *rig) {
			r.append("run/report.html", []byte("<!doctype html>\n"))
			r.append("run/table.tsv", []byte("sample\tmotif\treads\ns\tm\t3\n"))
			r.append("run/empty.fq", nil)
		}},
		"outputs": {also: "run/z.fq", arrange: func(r *rig) {
			r.redirect(&os.Stdout, "run/z.fq")
			r.redirect(&os.Stderr, "log.txt")
			r.link("run/a.fq", "z.fq")
			r.must(os.Link("log.txt", "run/b.txt"))
		}},
		"a store": {arrange: func(r *rig) {
			r.add("run/store/jetstream/$G/streams/S/msgs/1.blk", 1)
			r.link("run/a", "store/jetstream/$G/streams/S")
			r.link("run/b", "a/msgs/1.blk")
		}},
		"a named index": {also: "run/m.fq run/m.fq.fai", arrange: func(r *rig) { r.append("run/m.fq.fai", []byte("@")) }},
		"a socket": {arrange: func(r *rig) {
			socket, err := net.Listen("unix", "run/s.fq")
			r.must(err)
			r.Cleanup(func() { socket.Close() })
		}},
		"several names": {more: " run/out/o.fq", arrange: func(r *rig) {
			r.add("elsewhere/o.fq", 1)
			r.link("run/a.fq", "m.fq")
			r.link("run/loop", ".")
			r.link("run/out", "../elsewhere")
			r.link("run/out2", "../elsewhere")
			r.must(os.Link("run/m.fq", "run/n.fq"))
		}},
		"both formats, one by a link": {more: " run/r/all/a.fq", arrange: func(r *rig) {
			r.add("run/r/fastq_pass/a.fq", 1)
			r.add("run/r/bam_pass/a.bam", 1)
			r.link("run/r/all", "fastq_pass")
		}},
		"BAM beside no finished FASTQ": {more: " run/r/bam_pass/a.bam", arrange: func(r *rig) {
			r.add("run/r/fastq_pass/tmp/a.fq", 1)
			r.add("run/r/fastq_pass/._a.fq", 1)
			r.append("run/r/fastq_pass/empty.fq", nil)
			r.add("run/r/bam_pass/a.bam", 1)
		}},
		"broken links":         {arrange: func(r *rig) { r.link("run/a", "absent"); r.link("run/b", "b"); r.link("run/.c.fq", "absent") }},
		"dangling reads":       {fault: "a.fq: ", arrange: func(r *rig) { r.link("run/a.fq", "absent") }},
		"looping reads":        {fault: "a.fq: ", arrange: func(r *rig) { r.link("run/a.fq", "a.fq") }},
		"an unreadable folder": {fault: "d: permission denied", arrange: func(r *rig) { r.forbid("run/d", 0) }},
		"a closed folder":      {fault: "x.fq: permission denied", arrange: func(r *rig) { r.forbid("run/d", 0o400) }},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			t.Chdir(r.root)
			r.add("run/m.fq", 1)
			r.append("run/final_summary_1.txt", []byte("instrument=test\n"))
			c.arrange(r)
			roots := strings.Fields("run " + c.also)
			check := func(how, got string, err error) {
				if c.fault == "" && (err != nil || got != "run/m.fq"+c.more) || c.fault != "" && (err == nil || !strings.Contains(err.Error(), c.fault)) {
					t.Errorf("%s read %q, and ended with %v", how, got, err)
				}
			}
			var got string
			listed, err := filelist.Open(roots, r.options.Files)
			if err == nil {
				defer listed.Close()
				got, err = sourcesOf(t, listed)
			}
			check("listing", got, err)
			watched, err := Watch(roots, r.options)
			r.must(err)
			defer watched.Close()
			got, err = sourcesOf(t, watched)
			check("watching", got, err)
		})
	}
}

func TestListingLeavesAFileThatFillsLater(t *testing.T) {
	r := newRig(t)
	r.append("z.fq", nil)
	listed, err := filelist.Open([]string{r.root}, r.options.Files)
	r.must(err)
	defer listed.Close()
	r.append("z.fq", plain(r.reads(1)))
	if got, err := sourcesOf(t, listed); got != "" || err != nil {
		t.Errorf("read %q, %v", got, err)
	}
}
