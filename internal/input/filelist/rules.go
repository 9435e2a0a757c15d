package filelist

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/stream"
)

// Reasons to leave an entry of a directory out.
var (
	errHidden     = errors.New("it is hidden")
	errUnfinished = errors.New("its name marks it as unfinished")
	errFailed     = option.Errorf("it holds failed reads; %v takes them", option.IncludeFailed)
	errOtherKind  = errors.New("its name says that it is not sequence")
	// ErrIndex is too usual to be worth telling.
	ErrIndex = errors.New("it is an index")
)

var (
	compressedSuffixes = []string{".gz", ".bgz", ".bgzf", ".zst", ".zstd", ".bz2", ".xz", ".s2", ".sz"}
	sequenceSuffixes   = []string{".fq", ".fastq", ".fa", ".fasta", ".fas", ".fna", ".faa", ".ffn", ".bam", ".ubam"}
	unfinishedSuffixes = []string{".tmp", ".temp", ".part", ".partial", ".crdownload"}
	indexSuffixes      = []string{".bai", ".csi", ".crai", ".pbi", ".fai", ".gzi", ".fxi", ".tbi"}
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

// A ReadSet is the passed, or the failed, reads of one run, which it may write in two formats.
type ReadSet struct{ Run, Class string }

// ReadSetOf finds the run folder, such as fastq_pass, that is or holds a path.
func ReadSetOf(path string) (set ReadSet, format string, ok bool) {
	for dir := Absolute(path); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if format, class, ok := RunFolder(filepath.Base(dir)); ok {
			return ReadSet{filepath.Dir(dir), class}, format, true
		}
	}
	return ReadSet{}, "", false
}

// A TwinFinder remembers where the latest run's folder really is, since a run's files come together.
type TwinFinder struct{ run, resolved string }

// SetOf is [ReadSetOf] for a file of reads, which the other format may repeat. It sees through links.
func (f *TwinFinder) SetOf(path string) (set ReadSet, format string, ok bool) {
	if !NamedAsSequence(path) {
		return ReadSet{}, "", false
	}
	set, format, ok = ReadSetOf(path)
	if !ok {
		return ReadSetOf(realPath(filepath.Dir(path)))
	}
	if set.Run != f.run {
		f.run, f.resolved = set.Run, realPath(set.Run)
	}
	return ReadSet{f.resolved, set.Class}, format, true
}

// PassOverTwin says that a set's folder in one format is left out for that in the other.
func (o *Options) PassOverTwin(set ReadSet, left, taken string) {
	o.PassOver(filepath.Join(set.Run, left+"_"+set.Class), fmt.Errorf("the same reads are taken from %s_%s", taken, set.Class))
}

// WithoutIndexes drops the indexes that a shell's * takes in beside the reads.
func (o *Options) WithoutIndexes(paths []string) []string {
	hasReads := slices.ContainsFunc(paths, NamedAsSequence)
	return slices.DeleteFunc(slices.Clone(paths), func(path string) bool {
		drop := hasReads && hasSuffix(path, indexSuffixes)
		if drop {
			o.PassOver(path, ErrIndex)
		}
		return drop
	})
}

// exclude says why a walk leaves out the entry with this name, or returns nil if it does not.
// A path that the user named is never left out.
func exclude(name string, isDir, includeFailed bool) error {
	_, class, _ := RunFolder(name)
	switch {
	case strings.HasPrefix(name, "."):
		return errHidden
	case isDir && name == "tmp", !isDir && hasSuffix(name, unfinishedSuffixes):
		return errUnfinished
	case isDir && !includeFailed && (class == "fail" || name == "fail" || name == "fail_reads"):
		return errFailed
	case !isDir && hasSuffix(name, indexSuffixes):
		return ErrIndex
	case !isDir && !includeFailed && strings.Contains(name, ".fail_reads."):
		return errFailed
	case !isDir && hasSuffix(name, otherSuffixes):
		return errOtherKind
	}
	return nil
}

// IsTemporary reports whether a reason to leave a file out may end when it gets its final name.
func IsTemporary(why error) bool { return errors.Is(why, errHidden) || errors.Is(why, errUnfinished) }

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
