package filelist

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/stream"
)

// Reasons to leave an entry of a directory out.
var (
	errHidden     = errors.New("it is hidden")
	errUnfinished = errors.New("its name marks it as unfinished")
	errFailed     = errors.New("it holds failed reads; Options.IncludeFailed takes them")
	errOtherKind  = errors.New("its name says that it is not sequence")
)

var (
	compressedSuffixes = []string{".gz", ".bgz", ".bgzf", ".zst", ".zstd", ".bz2", ".xz", ".s2", ".sz"}
	sequenceSuffixes   = []string{".fq", ".fastq", ".fa", ".fasta", ".fas", ".fna", ".faa", ".ffn", ".bam", ".ubam"}
	unfinishedSuffixes = []string{".tmp", ".temp", ".part", ".partial", ".crdownload"}
	// otherSuffixes are those of files whose first line could pass for a header.
	otherSuffixes = []string{".md", ".log", ".bat", ".bib", ".css", ".dict", ".qual"}
)

func hasSuffix(name string, suffixes []string) bool {
	return slices.Contains(suffixes, strings.ToLower(filepath.Ext(name)))
}

func trimSuffix(name string) string {
	return strings.TrimSuffix(name, filepath.Ext(name))
}

func trimCompression(name string) string {
	for hasSuffix(name, compressedSuffixes) {
		name = trimSuffix(name)
	}
	return name
}

// RunFolder splits the name of a folder of reads that MinKNOW makes, such as fastq_pass or bam_fail.
func RunFolder(name string) (format, class string, ok bool) {
	format, class, _ = strings.Cut(name, "_")
	if (format == "fastq" || format == "bam") && (class == "pass" || class == "fail" || class == "skip") {
		return format, class, true
	}
	return "", "", false
}

// Exclude says why a walk leaves out the entry with this name, or returns nil if it does not.
// A path that the user named is never left out.
func Exclude(name string, isDir, includeFailed bool) error {
	_, class, _ := RunFolder(name)
	switch {
	case strings.HasPrefix(name, "."):
		return errHidden
	case isDir && name == "tmp", !isDir && hasSuffix(name, unfinishedSuffixes):
		return errUnfinished
	case isDir && !includeFailed && (class == "fail" || name == "fail"):
		return errFailed
	case !isDir && hasSuffix(name, otherSuffixes):
		return errOtherKind
	}
	return nil
}

// NamedAsSequence reports whether a path has a suffix such as .fq, .fasta.gz or .bam.
func NamedAsSequence(path string) bool {
	return hasSuffix(trimCompression(path), sequenceSuffixes)
}

// NotSequence reports whether a reader's error means that a file found in a directory should be
// passed over. One that is named as sequence is damaged instead, and must not go unnoticed.
func NotSequence(path string, err error) bool {
	foreign := errors.Is(err, stream.ErrNotSequence) || errors.Is(err, stream.ErrUnsupported)
	return foreign && !NamedAsSequence(path)
}

// SampleOf names the sample of reads that name none themselves: the barcode folder that
// holds the file, else the file's name without its suffixes for format and compression.
func SampleOf(path string) string {
	return cmp.Or(barcodeFolder(path), stemOf(path))
}

// folderOf returns the absolute path of a file's folder, or "" for standard input.
func folderOf(path string) string {
	if absolute, err := filepath.Abs(path); err == nil && path != StdinName {
		return filepath.Dir(absolute)
	}
	return ""
}

// barcodeFolder returns the name of a file's folder if that is a barcode or its alias, and else "".
func barcodeFolder(path string) string {
	folder := folderOf(path)
	if _, _, inRun := RunFolder(filepath.Base(filepath.Dir(folder))); inRun || isBarcode(filepath.Base(folder)) {
		return filepath.Base(folder)
	}
	return ""
}

// runOf returns the name of the folder that holds the fastq_pass, or its like, that a file is in, or "".
func runOf(path string) string {
	for dir := folderOf(path); dir != filepath.Dir(dir) && dir != ""; dir = filepath.Dir(dir) {
		if _, _, ok := RunFolder(filepath.Base(dir)); ok {
			_, run := filepath.Split(filepath.Dir(dir))
			return run
		}
	}
	return ""
}

func stemOf(path string) string {
	name := filepath.Base(path)
	if stem := trimSuffix(trimCompression(name)); stem != "" {
		return stem
	}
	return name
}

func isBarcode(folder string) bool {
	number, ok := strings.CutPrefix(folder, "barcode")
	return ok && number != "" && strings.Trim(number, "0123456789") == "" || folder == "unclassified"
}
