package filelist

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// An entry is a file to be read.
type entry struct {
	path string
	// size is negative for anything but a regular file.
	size int64
	// root is the directory in which a walk found the file, if one did.
	root *root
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
		if err := l.add(path); err != nil {
			return nil, err
		}
	}
	return l.entries, nil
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
		l.entries = append(l.entries, entry{path: path, size: info.Size()})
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
		l.entries = append(l.entries, entry{path: path, size: info.Size(), root: top})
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
		if repeats = NamedAsSequence(path); repeats {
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
