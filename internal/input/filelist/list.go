package filelist

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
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
	info fs.FileInfo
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

type lister struct {
	options *Options
	entries []entry
	// walked holds the real paths of directories, since links can lead to one twice.
	walked map[string]bool
}

func list(paths []string, o *Options) ([]entry, error) {
	l := lister{options: o}
	for _, path := range paths {
		// A shell's * takes in the indexes beside the reads.
		if hasSuffix(path, indexSuffixes) && slices.ContainsFunc(paths, NamedAsSequence) {
			o.PassOver(path, ErrIndex)
		} else if err := l.add(path); err != nil {
			return nil, err
		}
	}
	entries := withoutLinks(l.entries, o)
	if o.Pairing == Paired {
		return pairUp(entries, o)
	}
	return entries, nil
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
		if isLink(first.path) && !isLink(e.path) {
			*first, e = e, *first
		}
		o.PassOver(e.path, fmt.Errorf("it is the same file as %s", first.path))
		if e.root != nil {
			e.root.left, e.root.hasSequence = e.root.left-1, e.root.hasSequence || NamedAsSequence(e.path)
		}
	}
	return kept
}

func isLink(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.Mode()&fs.ModeSymlink != 0
}

func (l *lister) add(path string) error {
	if path == stdinPath {
		l.entries = append(l.entries, entry{path: path, size: -1})
		return nil
	}
	switch info, err := os.Stat(path); {
	case err != nil:
		return pathFault(path, err)
	case info.IsDir():
		top := &root{path: path}
		l.walked = map[string]bool{}
		if err := l.walk(path, top); err != nil {
			return err
		}
		if top.left == 0 {
			l.options.warnEmpty(path)
		}
	case info.Mode().IsRegular():
		l.entries = append(l.entries, entry{path: path, size: info.Size(), info: info})
	default:
		l.entries = append(l.entries, entry{path: path, size: -1})
	}
	return nil
}

func (l *lister) walk(dir string, top *root) error {
	resolved, err := filepath.EvalSymlinks(dir)
	if err == nil {
		resolved, err = filepath.Abs(resolved)
	}
	if err != nil {
		return pathFault(dir, err)
	}
	if l.walked[resolved] {
		l.options.PassOver(dir, errors.New("it has been read under another name"))
		return nil
	}
	l.walked[resolved] = true
	children, err := os.ReadDir(dir)
	if err != nil {
		return pathFault(dir, err)
	}
	for _, child := range children {
		if err := l.visit(filepath.Join(dir, child.Name()), top); err != nil {
			return err
		}
	}
	return nil
}

func (l *lister) visit(path string, top *root) error {
	info, err := os.Stat(path)
	excluded := Exclude(filepath.Base(path), err == nil && info.IsDir(), l.options.IncludeFailed)
	switch {
	case excluded != nil:
	case err != nil && NamedAsSequence(path):
		return pathFault(path, err)
	case err != nil:
		excluded = err
	case info.IsDir() && repeatsFASTQ(path):
		excluded = errors.New("the FASTQ folder beside it holds the same reads")
	case info.IsDir():
		return l.walk(path, top)
	case !info.Mode().IsRegular():
		excluded = errors.New("it is not a regular file")
	default:
		l.entries = append(l.entries, entry{path: path, size: info.Size(), root: top, info: info})
		top.left++
		return nil
	}
	l.options.PassOver(path, excluded)
	return nil
}

// repeatsFASTQ reports whether dir is a run's BAM folder, and the run has reads in the FASTQ folder of that class.
func repeatsFASTQ(dir string) (repeats bool) {
	format, class, _ := RunFolder(filepath.Base(dir))
	if format != "bam" {
		return false
	}
	// A folder that cannot be walked holds no reads for this purpose, and is reported when its turn comes.
	_ = fs.WalkDir(os.DirFS(filepath.Join(filepath.Dir(dir), "fastq_"+class)), ".", func(path string, _ fs.DirEntry, _ error) error {
		repeats = NamedAsSequence(path)
		if repeats {
			return fs.SkipAll
		}
		return nil
	})
	return repeats
}

// pathFault puts the path first, as a reader's errors do.
func pathFault(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
