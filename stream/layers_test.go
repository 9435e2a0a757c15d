package stream

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding/unicode"
)

const twoReads = "@a\nACGTACGT\n+\nIIII5555\n@b\nGGCCTTAA\n+\n5555IIII\n"

var twoRecords = []string{"a|ACGTACGT|IIII5555", "b|GGCCTTAA|5555IIII"}

// Go has no bzip2 writer, so this is twoReads through the bzip2 command.
//
//go:embed testdata/two-reads.fq.bz2
var twoReadsBzip2 string

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func packer(newWriter func(io.Writer) io.WriteCloser) func(string) string {
	return func(plain string) string { return pack(plain, newWriter) }
}

var compressors = map[string]func(string) string{
	"gzip": gzipped,
	"named gzip": packer(func(w io.Writer) io.WriteCloser {
		member := gzip.NewWriter(w)
		member.Name, member.Comment, member.Extra = "reads.fq", "note", []byte("XX\x00\x00")
		return member
	}),
	"BGZF":   bgzipped,
	"zstd":   packer(func(w io.Writer) io.WriteCloser { return must(zstd.NewWriter(w, zstd.WithWindowSize(1<<16))) }),
	"xz":     packer(func(w io.Writer) io.WriteCloser { return must(xz.WriterConfig{DictCap: 1 << 16}.NewWriter(w)) }),
	"S2":     packer(func(w io.Writer) io.WriteCloser { return s2.NewWriter(w) }),
	"Snappy": packer(func(w io.Writer) io.WriteCloser { return s2.NewWriter(w, s2.WriterSnappyCompat()) }),
}

// smallFiles returns twoReads in each compressed format.
func smallFiles() map[string]string {
	files := map[string]string{"bzip2": twoReadsBzip2}
	for name, compress := range compressors {
		files[name] = compress(twoReads)
	}
	return files
}

func TestJoinedCompressedFiles(t *testing.T) {
	plain, want := randomReads(2000, 100)
	for name, compress := range compressors {
		t.Run(name, func(t *testing.T) {
			in := compress(plain[:1001]) + compress("") + compress(plain[1001:])
			got := readAll(t, strings.NewReader(in), Options{ReadAhead: 1})
			got.expect(t, want...)
			got.expectWarning(t, "")
		})
	}
	four := slices.Concat(twoRecords, twoRecords)
	read(t, twoReadsBzip2+twoReadsBzip2, Options{}).expect(t, four...)
	read(t, bgzipped(twoReads)+gzipped(twoReads)+"\x00\x00\x00", Options{}).expect(t, four...)
	read(t, gzipped(twoReads)+bgzipped(twoReads), Options{}).expect(t, four...)
	read(t, "\x50\x2a\x4d\x18"+sized("skipped")+compressors["zstd"](twoReads), Options{}).expect(t, twoRecords...)
	read(t, gzipped(twoReads)+twoReads, Options{}).expectFault(t, ErrMalformed, "other data follows", twoRecords...)
	read(t, bgzfBlock(twoReads), Options{}).expectWarning(t, "end marker is missing")
}

func TestNestedLayers(t *testing.T) {
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			wide := must(unicode.UTF16(order, mark).NewEncoder().String(twoReads))
			read(t, wide, Options{}).expect(t, twoRecords...)
			read(t, gzipped(gzipped(wide)), Options{}).expect(t, twoRecords...)
			read(t, gzipped(gzipped(gzipped(wide))), Options{}).expectFault(t, ErrLimit, "3 times")
		}
	}
	read(t, "\xff\xfe\x00\x00>\x00\x00\x00a\x00\x00\x00", Options{}).expect(t, "a||")
	read(t, "\xff\xfe", Options{}).expect(t)
}

func TestACutFileEndsCleanlyOnlyAtABoundary(t *testing.T) {
	const s2Identifier = 10
	files := smallFiles()
	inner := map[string]int{"BGZF": len(bgzfBlock(twoReads)), "S2": s2Identifier, "Snappy": s2Identifier}
	want := slices.Concat(twoRecords, twoRecords)
	for name, file := range files {
		for cut := 1; cut < 2*len(file); cut++ {
			got := readAll(t, strings.NewReader((file + file)[:cut]), skipping)
			boundary := cut == len(file) || cut%len(file) == inner[name]
			if boundary && got.err != nil || !boundary && !errors.Is(got.err, ErrTruncated) {
				t.Errorf("%s of %d bytes twice, cut at %d: %v", name, len(file), cut, got)
			}
			if !slices.Equal(got.records, want[:len(got.records)]) || cut >= len(file) && len(got.records) < 2 {
				t.Errorf("%s cut at %d: %v", name, cut, got)
			}
		}
	}
	bam := bgzfBlock(bamHeader) + bgzipped(bamRecords)
	for cut := 1; cut < len(bam); cut++ {
		if got := readAll(t, strings.NewReader(bam[:cut]), Options{}); !errors.Is(got.err, ErrTruncated) {
			t.Errorf("BAM cut at %d: %v", cut, got)
		}
	}
}

func TestMostOfACutFileIsDelivered(t *testing.T) {
	plain, want := randomReads(2000, 100)
	for _, name := range []string{"gzip", "BGZF", "zstd", "xz"} {
		packed := compressors[name](plain)
		got := readAll(t, strings.NewReader(packed[:len(packed)*3/4]), Options{})
		got.expectFault(t, ErrTruncated, "ends too soon", want[:len(got.records)]...)
		if len(got.records) < len(want)/2 {
			t.Errorf("%s: three quarters gave %d of %d records", name, len(got.records), len(want))
		}
	}
}

func TestDamageToCompressionIsNeverSilent(t *testing.T) {
	for name, file := range smallFiles() {
		for at := range len(file) {
			damaged := []byte(file)
			damaged[at] ^= 0x10
			got := readAll(t, strings.NewReader(string(damaged)), Options{MaxBytes: 1 << 20})
			if got.err == nil && !slices.Equal(got.records, twoRecords) {
				t.Errorf("%s damaged at %d: %v", name, at, got)
			}
		}
	}
}

func TestLimitsOnDecompression(t *testing.T) {
	for _, file := range smallFiles() {
		readAll(t, strings.NewReader(file), Options{MaxBytes: 1 << 10}).expect(t, twoRecords...)
	}
	bomb := strings.Repeat("\n", 1<<20)
	for _, compress := range compressors {
		readAll(t, strings.NewReader(compress(twoReads+bomb)), Options{MaxBytes: 1 << 19}).expectFault(t, ErrLimit, "more than 524288 bytes", twoRecords...)
	}
	read(t, twoReads, Options{MaxBytes: int64(len(twoReads))}).expect(t, twoRecords...)
	const twoGiBWindow = "\x28\xb5\x2f\xfd\x00\xa8\x01\x00\x00"
	read(t, twoGiBWindow, Options{}).expectFault(t, ErrLimit, "512 MiB")
}

func TestAFailedReadIsNotCalledDamage(t *testing.T) {
	broken := errors.New("the disk failed")
	if got := readAll(t, iotest.ErrReader(fmt.Errorf("connection lost: %w", io.EOF)), Options{}); got.err == nil {
		t.Error("a failure that wraps io.EOF passed for a clean end")
	}
	for _, in := range []string{twoReads, gzipped(twoReads)} {
		got := readAll(t, io.MultiReader(strings.NewReader(in), iotest.ErrReader(broken)), skipping)
		got.expectFault(t, broken, "dir/in", twoRecords...)
		if errors.Is(got.err, ErrMalformed) {
			t.Errorf("got %v", got.err)
		}
	}
}

func TestWhatHasArrivedIsDeliveredWhileThePipeStaysOpen(t *testing.T) {
	files := smallFiles()
	maps.Copy(files, map[string]string{
		"FASTQ": "@\nA\n+\nI\n", "FASTA": ">a\nACGT", "matrix": "1 0 0 0\n", "BAM": bgzfBlock(bamHeader + bamRecords),
		"unfinished gzip": gzipped(twoReads)[:len(gzipped(twoReads))-12],
	})
	for name, in := range files {
		t.Run(name, func(t *testing.T) {
			pipe, w := io.Pipe()
			defer w.Close()
			r := NewReader(pipe, "pipe", Options{})
			defer r.Close()
			brief, cancel := context.WithTimeout(t.Context(), time.Millisecond)
			defer cancel()
			if _, err := r.Next(brief); !errors.Is(err, context.DeadlineExceeded) {
				t.Fatalf("an empty pipe gave %v", err)
			}
			go func() { _, _ = io.WriteString(w, in) }()
			patient, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			if p, err := r.Next(patient); err != nil || p.Text.Len() == 0 {
				t.Errorf("got %+v, %v", p, err)
			}
		})
	}
}

func TestCloseStopsDecompressionMidway(t *testing.T) {
	plain, _ := randomReads(3000, 100)
	for _, compress := range compressors {
		r := NewReader(strings.NewReader(compress(plain)), "in", Options{ReadAhead: 1})
		if format, err := r.Format(t.Context()); format != FASTQ || err != nil {
			t.Errorf("got %q, %v", format, err)
		}
		r.Close()
		if _, err := r.Next(t.Context()); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("a closed reader gave %v", err)
		}
	}
}

func BenchmarkSmallMessage(b *testing.B) {
	files := smallFiles()
	files["plain"] = twoReads
	for _, name := range []string{"plain", "gzip", "BGZF", "zstd", "S2"} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				readAll(b, strings.NewReader(files[name]), Options{MaxBytes: 1 << 20})
			}
		})
	}
}
