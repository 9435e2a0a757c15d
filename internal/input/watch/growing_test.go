package watch

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/stream"
)

func plain(reads []simulate.Read) []byte { return simulate.FASTQ(reads...) }

func fasta(reads []simulate.Read) (text []byte) {
	for _, read := range reads {
		text = fmt.Appendf(text, ">%s\n%s\n%s\n", read.Name, read.Bases[:60], read.Bases[60:])
	}
	return text
}

func bam(reads []simulate.Read) []byte {
	le := binary.LittleEndian
	data := []byte("BAM\x01\x00\x00\x00\x00\x00\x00\x00\x00")
	for _, read := range reads {
		const none, unmapped = 0xffffffff, 4
		var record []byte
		for _, field := range []uint32{none, none, uint32(len(read.Name) + 1), unmapped << 16, uint32(len(read.Bases)), none, none, 0} {
			record = le.AppendUint32(record, field)
		}
		record = append(append(record, read.Name...), 0)
		for pair := range slices.Chunk(read.Bases, 2) {
			record = append(record, 16<<strings.IndexByte("ACGT", pair[0])|1<<strings.IndexByte("ACGT", pair[1]))
		}
		for _, quality := range read.Qualities {
			record = append(record, quality-'!')
		}
		data = append(le.AppendUint32(data, uint32(len(record))), record...)
	}
	return append(members(data, bgzfBlock), "\x1f\x8b\x08\x04\x00\x00\x00\x00\x00\xff\x06\x00BC\x02\x00\x1b\x00\x03\x00\x00\x00\x00\x00\x00\x00\x00\x00"...)
}

func bgzfBlock(data []byte) []byte {
	var block bytes.Buffer
	w := gzip.NewWriter(&block)
	w.Extra = []byte("BC\x02\x00..")
	_, _ = w.Write(data)
	_ = w.Close()
	binary.LittleEndian.PutUint16(block.Bytes()[16:], uint16(block.Len()-1))
	return block.Bytes()
}

// members compresses data in parts that end in the middle of records.
func members(data []byte, compress func([]byte) []byte) (packed []byte) {
	for part := range slices.Chunk(data, 1000) {
		packed = append(packed, compress(part)...)
	}
	return packed
}

func zstdFrame(data []byte) []byte { return zstd.EncodeTo(nil, data) }

var formats = map[string]func([]simulate.Read) []byte{
	"plain.fq": plain,
	"crlf.fq": func(reads []simulate.Read) []byte {
		return bytes.ReplaceAll(plain(reads), []byte("\n"), []byte("\r\n"))
	},
	"one.fq.gz":     func(reads []simulate.Read) []byte { return simulate.Gzip(plain(reads)) },
	"members.fq.gz": func(reads []simulate.Read) []byte { return members(plain(reads), simulate.Gzip) },
	"frames.fq.zst": func(reads []simulate.Read) []byte { return members(plain(reads), zstdFrame) },
	"plain.fa":      fasta,
	"members.fa.gz": func(reads []simulate.Read) []byte { return members(fasta(reads), simulate.Gzip) },
	"reads.bam":     bam,
}

// Some pauses outlast a pass and some do not, so a file is both waited for and read again.
func TestFilesGrowInRandomPieces(t *testing.T) {
	eachWay(t, func(r *rig) {
		r.options.settle = 4 * time.Millisecond
		random := rand.New(rand.NewPCG(1, 0))
		var all []simulate.Read
		left := map[string][]byte{}
		for _, name := range slices.Sorted(maps.Keys(formats)) {
			for i := range 3 {
				reads := r.reads(25)
				all, left[fmt.Sprint(i, name)] = append(all, reads...), formats[name](reads)
			}
		}
		r.watch()
		for round := 0; len(left) > 0; round++ {
			for _, name := range slices.Sorted(maps.Keys(left)) {
				n := min(1+random.IntN(min(1+round*round, 400)), len(left[name]))
				r.append(name, left[name][:n])
				left[name] = left[name][n:]
				if len(left[name]) == 0 {
					delete(left, name)
				}
			}
			time.Sleep(time.Duration(random.IntN(30)) * time.Millisecond)
		}
		r.awaitReads(all)
		r.finish(all)
		if r.logged("replaced") > 0 || r.logged("level=ERROR") > 0 {
			r.Errorf("growth was taken for damage:\n%s", &r.log)
		}
	})
}

func TestFileThatLooksCompleteGrowsAgain(t *testing.T) {
	for _, name := range []string{"plain.fq", "one.fq.gz", "frames.fq.zst", "plain.fa"} {
		t.Run(name, func(t *testing.T) {
			eachWay(t, func(r *rig) {
				r.watch()
				var all []simulate.Read
				for range 3 {
					reads := r.reads(7)
					r.append(name, formats[name](reads))
					r.awaitReads(reads)
					r.pause()
					all = append(all, reads...)
				}
				r.finish(all)
			})
		})
	}
}

func TestMatrixCutInsideANumber(t *testing.T) {
	r := newRig(t)
	r.append("m.txt", []byte("1 0 0 0\n0 1 0 0\n0.1 0.1 0.1 0.69"))
	r.watch().awaitReads([]simulate.Read{{Name: "m.txt", Bases: []byte("AC")}})
	r.pause()
	r.append("m.txt", []byte("9\n0 0 1 0\n"))
	r.finish([]simulate.Read{{Name: "m.txt", Bases: []byte("ACTG")}})
}

func TestStalledFilesHoldUpNoOther(t *testing.T) {
	eachWay(t, func(r *rig) {
		r.options.settle = never
		r.watch()
		var begun []simulate.Read
		for i := range roomForFresh + 2*maxReading {
			reads := r.reads(2)
			r.append(fmt.Sprintf("%d.fq", i), plain(reads)[:400])
			begun = append(begun, reads[0])
		}
		r.awaitReads(slices.Concat(begun, r.add("later.fq.gz", 3)))
	})
}

func TestUnfinishedFileIsTruncatedOnceTheRunEnds(t *testing.T) {
	eachWay(t, func(r *rig) {
		reads := r.reads(4)
		text := plain(reads)
		r.append("cut.fq", text[:len(text)-20])
		r.watch().awaitLog("waiting for the rest")
		if r.logged("level=ERROR") > 0 {
			r.Error("it is too early for an error")
		}
		r.finishWith(stream.ErrTruncated, reads[:3])
	})
}
