//go:build unix

package main

import (
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/simulate"
)

func TestOnlyNoisyReadsAtTheDefaultZGetAdvice(t *testing.T) {
	s := newLab(t, 1)
	s.write("good.fq", s.reads(200))
	s.write("noisy.fq", simulate.FASTQ(s.simulator.Reads(simulate.Library{Profile: simulate.R10}, 200)...))
	for args, want := range map[string]bool{"noisy.fq": true, "good.fq": false, "-z 100 noisy.fq": false, "--best noisy.fq": false} {
		scan := s.start("motifwatch", strings.Fields("scan -f panel.fa "+args)...)
		scan.wait()
		if strings.Contains(scan.log(), "% of true sites") != want {
			t.Errorf("%s: logged %q", args, scan.log())
		}
	}
}
