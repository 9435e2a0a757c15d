package simulate

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/motifwatch/motifwatch/match/motif"
)

// FASTQ returns the reads as four-line records.
func FASTQ(reads ...Read) []byte {
	var text []byte
	for _, read := range reads {
		text = fmt.Appendf(text, "@%s %s\n%s\n+\n%s\n", read.Name, read.Comment, read.Bases, read.Qualities)
	}
	return text
}

// WriteFASTQ writes reads until they hold at least so many bases, in constant memory.
func (s *Simulator) WriteFASTQ(w io.Writer, library Library, bases int) error {
	buffered := bufio.NewWriterSize(w, 1<<16)
	for bases > 0 {
		read := s.Read(library)
		if _, err := buffered.Write(FASTQ(read)); err != nil {
			return err
		}
		bases -= len(read.Bases)
	}
	return buffered.Flush()
}

// FASTA returns the motifs as a motif file.
func FASTA(motifs ...motif.Motif) []byte {
	var text []byte
	for _, motif := range motifs {
		text = fmt.Appendf(text, ">%s\n%s\n", motif.Name, motif.Sequence)
	}
	return text
}

// Gzip returns the data as one gzip member.
func Gzip(data []byte) []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	// Writing to memory cannot fail.
	_, _ = w.Write(data)
	_ = w.Close()
	return packed.Bytes()
}

// WithUniqueNames gives reads the UUIDs of a nanopore sequencer in place of their names, and no fields.
func WithUniqueNames(reads []Read) []Read {
	for i := range reads {
		id := sha256.Sum256([]byte(reads[i].Name))
		reads[i].Name, reads[i].Comment = fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:16]), ""
	}
	return reads
}
