package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sys/cpu"
)

// copies is how many times over the input is read to see whether memory grows.
const copies = 4

// rowBudget ends the repeats of a row with a slow peer early.
const rowBudget = 12 * time.Second

// A row is one job, done by us and by a peer.
type row struct {
	name, job string
	// Our command is scan with the flags, and then the input.
	flags []string
	input string
	peer  []string
}

func simulatedRows() []row {
	threads := fmt.Sprint("-j", runtime.GOMAXPROCS(0))
	f := strings.Fields
	minimap2 := f(fmt.Sprintf("minimap2 -t%d -ax map-ont genes.fa r10.fq", runtime.GOMAXPROCS(0)))
	cutadapt := f("cutadapt " + threads + " -e 0.2 -O 24 --revcomp -g file:barcodes.fa barcoded.fq")
	return append(placedRows(), []row{
		{"variants", "Ten variant sites, R10", f("--variants sites.vcf --reference genes.fa"), "r10.fq", minimap2},
		{"barcodes", "96 barcodes at the ends, R10", f("--best --ends 150 -f bc96.fa"), "r10.fq", nil},
		{"barcodes-long", "The same with flanks, as 56-mers", f("--best --ends 150 -f flanked96.fa"), "r10.fq", nil},
		{"p96-gaps", "96 barcodes anywhere, R10", f("--gaps -z 1e7 -f bc96.fa"), "r10.fq", nil},
		{"m10k-gaps", "10,000 markers, R10", f("--gaps -f p10k.fa"), "r10.fq", nil},
		{"m10k-gaps-z4", "The same at z = 1e4", f("--gaps -z 1e4 -f p10k.fa"), "r10.fq", nil},
		{"m10k-z4", "The same without gaps", f("-z 1e4 -f p10k.fa"), "r10.fq", nil},
		{"m1k-gaps-z7", "1,000 markers at z = 1e7, R10", f("--gaps -z 1e7 -f p1k.fa"), "r10.fq", nil},
		{"guides", "100,000 guides in Illumina reads of 50 bases", f("--best -f guides.fa"), "guides50.fq", nil},
		{"guides-150", "The same in reads of 150", f("--best -f guides.fa"), "guides150.fq", nil},
		{"one-gz", "One 24-mer, gzip", f("-f one.fa"), "short.fq.gz", f("igzip -dc short.fq.gz")},
		{"one-gz-seqkit", "One 24-mer, gzip", f("-f one.fa"), "short.fq.gz", f("seqkit locate " + threads + " -f one.fa short.fq.gz")},
		{"one-bgzf", "One 24-mer, BGZF", f("-f one.fa"), "short.fq.bgz", f("bgzip -dc -@" + threads[2:] + " short.fq.bgz")},
		{"one-zst", "One 24-mer, zstd", f("-f one.fa"), "short.fq.zst", f("zstd -dc short.fq.zst")},
		{"one-plain", "One 24-mer, plain", f("-f one.fa"), "short.fq", f("rg --no-mmap -F -f one.txt short.fq")},
		{"p96-short", "96 24-mers, Illumina", f("-f p96.fa"), "short.fq", f("rg --no-mmap -F -f p96.txt short.fq")},
		{"p96-long", "96 24-mers, nanopore", f("-f p96.fa"), "long.fq", f("rg --no-mmap -F -f p96.txt long.fq")},
		{"p10k-short", "10,000 31-mers, Illumina", f("-f p10k.fa"), "short.fq", f("rg --no-mmap -F -f p10k.txt short.fq")},
		{"p10k-long", "10,000 31-mers, nanopore", f("-f p10k.fa"), "long.fq", f("rg --no-mmap -F -f p10k.txt long.fq")},
		{"matrices", "100 matrices on the genome, one thread", f("-j 1 -f matrices.jaspar"), "genome.fa", nil},
		{
			"gaps", fmt.Sprintf("12 barcodes with gaps, nanopore, 1/%d of the reads", gapsFraction),
			f("--gaps -z 1e7 -f barcodes.fa"), "barcoded.fq", cutadapt,
		},
		{
			"mismatch", fmt.Sprintf("96 24-mers with a mismatch, Illumina, 1/%d of the reads", mismatchFraction),
			f("-m 1 -f p96.fa"), "few.fq", f("seqkit locate " + threads + " -m 1 -f p96.fa few.fq"),
		},
	}...)
}

func comparePeers(ctx context.Context, s *settings, out io.Writer) error {
	bases := s.bases(100)
	w, err := newWorkspace(ctx, s, bases)
	if err != nil {
		return err
	}
	defer w.close()
	w.addSimulatedInputs(ctx, bases)
	rows, input := simulatedRows(), fmt.Sprintf("%g Mbase of simulated reads", float64(bases)/1e6)
	if s.reads != "" {
		input = filepath.Base(s.reads)
	}
	if s.reads != "" || s.motifs != "" {
		if rows, err = w.ownRows(s.reads, s.motifs); err != nil {
			return err
		}
	}
	if rows, err = selectRows(rows, func(r row) string { return r.name }, s.rows); err != nil {
		return err
	}
	fmt.Fprintf(out, "%s.\n%s, both strands. Medians of up to %d runs, taken in turn. A ratio is our time over the other's.\n",
		hardware(), input, s.runs)
	printHeader(out, "Row", "Job", "Hits", "Time", "AVX2 alone", "Peer", "Peer's time", "Ratio",
		"Ratio to decompression", "Peak memory", "At 4× input")
	for _, r := range rows {
		cells, err := w.compare(ctx, r, s.runs)
		if errors.Is(err, exec.ErrNotFound) {
			cells = append([]string{"skipped: no tool to compress its input"}, slices.Repeat([]string{none}, 8)...)
		} else if err != nil {
			return err
		}
		printRow(out, append([]string{r.name, r.job}, cells...)...)
	}
	return nil
}

// compare returns the measured cells of a row.
func (w *workspace) compare(ctx context.Context, r row, runs int) ([]string, error) {
	scan := func(times int) []string {
		return w.scan(slices.Concat(r.flags, slices.Repeat([]string{r.input}, times))...)
	}
	peer, peerName := ifInstalled(r.peer), none
	if peer != nil {
		peerName = peer[0]
	} else if r.peer != nil {
		peerName = r.peer[0] + " (not installed)"
	}
	for _, word := range peer {
		if err := w.prepare(strings.TrimPrefix(word, "file:")); err != nil {
			return nil, err
		}
	}
	once, onceErr := w.probe(ctx, scan(1))
	repeated, repeatedErr := w.probe(ctx, scan(copies))
	if err := cmp.Or(onceErr, repeatedErr); err != nil {
		return nil, err
	}
	if repeated.hits != copies*once.hits {
		return nil, fmt.Errorf("%s: %d hits, but %d in %d copies of the input", r.name, once.hits, repeated.hits, copies)
	}

	type timing struct {
		words, environment []string
		seconds            []float64
	}
	ours, theirs, unpacking := &timing{words: scan(1)}, &timing{words: peer}, &timing{words: ifInstalled(decompressor(r.input))}
	avx2 := &timing{environment: []string{"GODEBUG=cpu.avx512f=off"}}
	if cpu.X86.HasAVX512F {
		avx2.words = ours.words
	}
	timings := []*timing{ours, theirs, avx2, unpacking}
	if slices.Equal(theirs.words, unpacking.words) {
		timings, unpacking = timings[:3], theirs
	}
	for start := time.Now(); len(ours.seconds) < runs && time.Since(start) < rowBudget; {
		for _, t := range timings {
			seconds, err := w.seconds(ctx, t.words, t.environment...)
			if err != nil {
				return nil, err
			}
			t.seconds = append(t.seconds, seconds)
		}
	}
	return []string{
		fmt.Sprint(once.hits), figure(median(ours.seconds), " s"), figure(median(avx2.seconds), " s"),
		peerName, figure(median(theirs.seconds), " s"), figure(medianRatio(ours.seconds, theirs.seconds), ""),
		figure(medianRatio(ours.seconds, unpacking.seconds), ""), figure(once.megabytes, " MB"), figure(repeated.megabytes, " MB"),
	}, nil
}

// ifInstalled returns the command, or nil if its program is missing.
func ifInstalled(words []string) []string {
	if len(words) > 0 {
		if _, err := exec.LookPath(words[0]); err == nil {
			return words
		}
	}
	return nil
}
