package filelist

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
)

// An entry is a file to be read.
type entry struct {
	path string
	// size is negative for anything but a regular file.
	size int64
	// root is the directory in which a walk found the file, if one did.
	root *root
	// info is nil for anything but a regular file.
	info   fs.FileInfo
	isLink bool
	// mates is the file that is read in step with this one, if there is one.
	mates *entry
}

// name returns what hits and errors call the file.
func (e *entry) name() string {
	if e.path == stdinPath {
		return StdinName
	}
	return e.path
}

func (e *entry) matesName() string {
	if e.mates == nil {
		return ""
	}
	return e.mates.name()
}

// totalSize includes the mates, and is negative if it is unknown.
func (e *entry) totalSize() int64 {
	switch {
	case e.mates == nil:
		return e.size
	case e.size < 0 || e.mates.size < 0:
		return -1
	}
	return e.size + e.mates.size
}

// A root is a directory that the user named.
type root struct {
	path        string
	left        int // entries not yet finished
	hasSequence bool
	unsupported error // the first file of a known kind that is not read
}

// A lister is the [Visitor] that gathers the entries of one path.
type lister struct {
	options *Options
	root    *root // nil unless the path is a directory
	entries []entry
	err     error
}

func (l *lister) Folder(path string) { l.root = cmp.Or(l.root, &root{path: path}) }

func (l *lister) File(path string, info fs.FileInfo, isLink bool) {
	e := entry{path: path, size: -1, root: l.root}
	if info.Mode().IsRegular() {
		e.size, e.info, e.isLink = info.Size(), info, isLink
	}
	l.entries = append(l.entries, e)
}

func (l *lister) LeftOut(path string, _ fs.FileInfo, why error) { l.options.PassOver(path, why) }
func (l *lister) Failed(_ string, fault error)                  { l.err = cmp.Or(l.err, fault) }

func list(paths []string, o *Options) (entries []entry, _ error) {
	for _, path := range o.WithoutIndexes(paths) {
		if path == stdinPath {
			entries = append(entries, entry{path: path, size: -1})
			continue
		}
		l := lister{options: o}
		NewWalker(&l, o).Root(path)
		if l.err != nil {
			return nil, l.err
		}
		if l.root != nil {
			l.entries = withoutTwins(l.entries, o)
			l.root.left = len(l.entries)
			if l.root.left == 0 {
				o.warnEmpty(path)
			}
		}
		entries = append(entries, l.entries...)
	}
	entries = withoutLinks(entries, o)
	if o.Pairing == Paired {
		return pairUp(entries, o)
	}
	return entries, nil
}

// Holds reports whether a file exists, and is among the passed or failed reads at a path.
func Holds(path, name string) bool {
	file, err := os.Stat(name)
	if err != nil {
		return false
	}
	l := lister{options: &Options{PassOver: func(string, error) {}}}
	NewWalker(&l, &Options{IncludeFailed: true}).Root(path)
	return slices.ContainsFunc(l.entries, func(e entry) bool { return os.SameFile(e.info, file) })
}

// RegularFiles returns those files at some paths that can be read twice, as far as they can be listed. It leaves out Illumina's index reads.
func RegularFiles(paths []string, includeFailed bool) (files []string) {
	l := lister{options: &Options{IncludeFailed: includeFailed, PassOver: func(string, error) {}}}
	for _, path := range paths {
		NewWalker(&l, l.options).Root(path)
	}
	for _, e := range l.entries {
		if e.info != nil && (e.root == nil || NamedAsSequence(e.path) && illuminaIndex(stemOf(e.path)) == "") {
			files = append(files, e.path)
		}
	}
	return files
}

// withoutTwins drops a run's BAM files where it has the same reads as FASTQ.
func withoutTwins(entries []entry, o *Options) []entry {
	hasFASTQ, told := map[ReadSet]bool{}, map[ReadSet]bool{}
	var twins TwinFinder
	for _, e := range entries {
		if set, format, _ := twins.SetOf(e.path); format == "fastq" && e.size > 0 {
			hasFASTQ[set] = true
		}
	}
	return slices.DeleteFunc(entries, func(e entry) bool {
		set, format, _ := twins.SetOf(e.path)
		repeats := format == "bam" && hasFASTQ[set]
		if repeats && !told[set] {
			told[set] = true
			o.PassOverTwin(set, "bam", "fastq")
		}
		return repeats
	})
}

// withoutLinks keeps one name of each file: the first that is no symbolic link, or else the first. A path that the user repeats stays.
func withoutLinks(entries []entry, o *Options) (kept []entry) {
	alike := map[[2]int64][]int{}
	for _, e := range entries {
		if e.info == nil {
			kept = append(kept, e)
			continue
		}
		key := [2]int64{e.size, e.info.ModTime().UnixNano()}
		at := slices.IndexFunc(alike[key], func(i int) bool { return os.SameFile(kept[i].info, e.info) })
		if at < 0 {
			alike[key], kept = append(alike[key], len(kept)), append(kept, e)
			continue
		}
		first := &kept[alike[key][at]]
		if first.path == e.path && first.root == nil && e.root == nil {
			kept = append(kept, e)
			continue
		}
		if first.isLink && !e.isLink {
			*first, e = e, *first
		}
		o.PassOver(e.path, fmt.Errorf("it is the same file as %s", first.path))
		if e.root != nil {
			e.root.left, e.root.hasSequence = e.root.left-1, e.root.hasSequence || NamedAsSequence(e.path)
		}
	}
	return kept
}

// pathFault puts the path first, as a reader's errors do.
func pathFault(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
