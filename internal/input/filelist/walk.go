package filelist

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"syscall"
)

var (
	errOwnOutput  = errors.New("it is this program's output")
	errStore      = errors.New("it is part of a NATS server's store")
	errBrokenLink = errors.New("it is a link that leads nowhere")
	errIrregular  = errors.New("it is not a regular file")
	errIndexReads = errors.New("it holds index reads")
	errWalked     = errors.New("it has been read under another name")
)

// inStore matches the real paths of a server's streams, whose files can start like reads and grow with every hit.
var inStore = regexp.MustCompile(`/jetstream/[^/]+/streams(/|$)`)

// A Visitor is told what a [Walker] finds.
type Visitor interface {
	// Folder comes before a folder is listed.
	Folder(path string)
	// File is given each file that may hold reads, and whether its path is a symbolic link.
	File(path string, info fs.FileInfo, isLink bool)
	// LeftOut is given each entry that is passed over. For a broken link, info describes the link.
	LeftOut(path string, info fs.FileInfo, why error)
	// Failed is given each entry that may hold reads and cannot be looked at.
	Failed(path string, fault error)
}

// A Walker finds the files in folders, in order of name. Listing and watching both use it, so they take the same files.
type Walker struct {
	visitor       Visitor
	includeFailed bool
	// joinsLanes says that an Illumina sample's files become one sample, which its index reads would swell.
	joinsLanes bool
	// outputs may be reads that would be found again for ever.
	outputs []fs.FileInfo
	// walked maps the real paths of folders to their first names, since links can lead to one twice.
	walked map[string]string
}

// NewWalker returns a walker that has seen no folder yet.
func NewWalker(v Visitor, o *Options) *Walker {
	w := &Walker{visitor: v, includeFailed: o.IncludeFailed, joinsLanes: o.SampleFrom == fromIllumina || o.SampleSheet != "", walked: map[string]string{}}
	for _, output := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := output.Stat(); err == nil && info.Mode().IsRegular() {
			w.outputs = append(w.outputs, info)
		}
	}
	return w
}

// Root visits a path that the user named. The rules for names do not apply to it, and it may be a pipe.
func (w *Walker) Root(path string) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		w.visitor.Failed(path, pathFault(path, err))
	case info.IsDir():
		if err := w.walk(path, realPath(path), info); err != nil {
			w.visitor.Failed(path, pathFault(path, err))
		}
	case w.isOutput(info):
		w.visitor.LeftOut(path, info, errOwnOutput)
	default:
		own, err := os.Lstat(path)
		w.visitor.File(path, info, err == nil && own.Mode()&fs.ModeSymlink != 0)
	}
}

// Entry visits an entry of a folder. One that has gone since it was listed is no fault.
func (w *Walker) Entry(path string) {
	w.entry(path, filepath.Join(realPath(filepath.Dir(path)), filepath.Base(path)))
}

// entry is also given the path with the links in its folders resolved, which would take a look at each of them.
func (w *Walker) entry(path, resolved string) {
	info, err := os.Lstat(path)
	isLink := err == nil && info.Mode()&fs.ModeSymlink != 0
	if isLink {
		var target fs.FileInfo
		if target, err = os.Stat(path); err == nil {
			info, resolved = target, realPath(path)
		}
	}
	broken := isLink && (errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ELOOP) || errors.Is(err, syscall.ENOTDIR))
	why := exclude(filepath.Base(path), err == nil && info.IsDir(), w.includeFailed)
	switch {
	case why != nil:
	case broken && !NamedAsSequence(path):
		why = errBrokenLink
	case err != nil:
	case info.IsDir():
		err = w.walk(path, resolved, info)
	case w.joinsLanes && illuminaIndex(stemOf(path)) != "":
		why = errIndexReads
	case !info.Mode().IsRegular():
		why = errIrregular
	case w.isOutput(info):
		why = errOwnOutput
	case isLink && inStore.MatchString(filepath.ToSlash(resolved)):
		why = errStore
	default:
		w.visitor.File(path, info, isLink)
	}
	switch {
	case why != nil && info != nil:
		w.visitor.LeftOut(path, info, why)
	case why == nil && err != nil && (broken || !errors.Is(err, fs.ErrNotExist)):
		w.visitor.Failed(path, pathFault(path, err))
	}
}

func (w *Walker) walk(dir, resolved string, info fs.FileInfo) error {
	if first, ok := w.walked[resolved]; ok && first != dir {
		w.visitor.LeftOut(dir, info, errWalked)
		return nil
	}
	if inStore.MatchString(filepath.ToSlash(resolved)) {
		w.visitor.LeftOut(dir, info, errStore)
		return nil
	}
	w.walked[resolved] = dir
	w.visitor.Folder(dir)
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		w.entry(filepath.Join(dir, entry.Name()), filepath.Join(resolved, entry.Name()))
	}
	return err
}

func (w *Walker) isOutput(info fs.FileInfo) bool {
	return slices.ContainsFunc(w.outputs, func(output fs.FileInfo) bool { return os.SameFile(info, output) })
}

// realPath is absolute, and has its links resolved if they can be.
func realPath(path string) string {
	path = Absolute(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}

// Absolute returns a path as it is if the working directory is unknown.
func Absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return path
}
