package publish

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/window"
)

const (
	placesVersion = 1
	// maxPlaces bounds the files that begin alike and are followed when they move. The oldest is let go.
	maxPlaces = 128
	// headBytes of a file are enough to tell whether it is still at its path, and firstPositions to tell reads of one name apart.
	headBytes      = 4096
	firstPositions = 16
)

// places lists the files that begin alike. It is stored as JSON among the cuts, under a key made from that beginning.
type places struct {
	Version int     `json:"version"`
	Files   []place `json:"files"`
}

// A place says where a file is now, and what it was called when it was first published.
type place struct {
	Path string `json:"path"`
	// Head is the digest of the file's first Size bytes, or of headBytes if that is fewer.
	Head string `json:"head"`
	Size int64  `json:"size"`
	// Modified is in Unix seconds, which every file system keeps.
	Modified int64 `json:"modified"`
	// Name and Sample go into the file's ids. Name is its first path, unless another file had that.
	Name   string `json:"name"`
	Sample string `json:"sample"`
	// Run is the one that the file's first folder gave it.
	Run string `json:"run,omitempty"`
}

// headOf fails for anything but a regular file.
func headOf(path string, size int64) (digest string, info fs.FileInfo, err error) {
	if info, err = os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return "", nil, errors.Join(err, fs.ErrInvalid)
	}
	file, err := os.Open(path)
	if err != nil {
		return "", nil, err
	}
	defer file.Close()
	head, err := io.ReadAll(io.LimitReader(file, min(size, headBytes)))
	return naming.Digest(string(head)), info, err
}

// stays reports whether the file is still at its path, and is not the one described. What cannot be looked at stays.
func (p *place) stays(other fs.FileInfo) bool {
	head, info, err := headOf(p.Path, p.Size)
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR)
	}
	return head == p.Head && !os.SameFile(info, other)
}

// locate returns the place of the file that begins with a chunk. A file is one that was published before
// if it begins alike and that one has left its path. Any difference further on starts a branch of its cuts.
func (c *cutter) locate(ctx context.Context, chunk *window.Chunk) (place, error) {
	path := cmp.Or(chunk.Origin.Path, naming.RealPath(chunk.Source))
	own := place{Path: path, Name: path, Sample: chunk.Sample}
	if !chunk.Origin.FixedRun {
		own.Run = chunk.Origin.Run
	}
	head, info, err := headOf(path, headBytes)
	gone := chunk.Origin.Path != "" && errors.Is(err, fs.ErrNotExist)
	if err == nil && filepath.IsAbs(path) {
		own.Head, own.Size, own.Modified = head, info.Size(), info.ModTime().Unix()
	} else if !gone {
		return own, nil // Standard input and pipes have no place.
	}
	first, sample := &chunk.Segments[0], ""
	if chunk.FixedSample {
		sample = chunk.Sample
	}
	start := chunk.Text.Slice(first.Begin, min(first.End, first.Begin+firstPositions))
	key := naming.Digest(c.purpose, "places", sample, string(chunk.Header(first)), string(start.Letters), string(start.Qualities))
	for {
		known, sequence, err := c.cuts.places(ctx, key)
		if err != nil {
			return own, err
		}
		at, original := slices.IndexFunc(known.Files, func(p place) bool { return p.Path == path }), ""
		if gone && at < 0 {
			// It was moved while it was being read, and may have been found at its new path first.
			at = slices.IndexFunc(known.Files, func(p place) bool { return p.Sample == own.Sample && filepath.Base(p.Path) == filepath.Base(path) })
		}
		if at >= 0 && (gone || known.Files[at].Head == own.Head && known.Files[at].Size == own.Size) {
			return known.Files[at], nil
		}
		if at < 0 {
			// A release that kept no places may have published the file from here.
			published, err := c.cuts.get(ctx, c.firstKey(&own, chunk))
			if err != nil {
				return own, err
			}
			at, original = known.enter(own, info, published != nil, len(start.Qualities) > 0)
		}
		found, from := &known.Files[at], known.Files[at].Path
		found.Path, found.Head, found.Size, found.Modified = own.Path, own.Head, own.Size, own.Modified
		if stored, err := swap(ctx, c.cuts, key, sequence, known); stored || err != nil {
			c.tellOfPlace(chunk.Source, path, from, original)
			return *found, err
		}
	}
}

func (c *cutter) tellOfPlace(source, path, from, original string) {
	log := c.cuts.conn.Log()
	switch {
	case from != path:
		log.Info(fmt.Sprintf("%s was published as %s, so only what is new in it counts", source, from))
	case original != "":
		log.Warn(fmt.Sprintf("%s looks like a copy of %s, which is published already; unless its reads have a sequencer's names, those of both count", source, original))
	}
}

// enter returns the index of a file that is at a new path, and if it is a copy, the path of its original.
func (l *places) enter(own place, info fs.FileInfo, published, isReads bool) (at int, original string) {
	nameTaken := slices.ContainsFunc(l.Files, func(p place) bool { return p.Name == own.Name })
	moved := -1
	for i, p := range l.Files {
		switch {
		case published && !nameTaken:
		case p.stays(info):
			if p.Size == own.Size && p.Head == own.Head {
				original = p.Path
			}
		// Unlike reads, two assemblies can begin alike, so those must also keep their sample, or their size and time.
		case !isReads && p.Sample != own.Sample && (p.Size != own.Size || p.Modified != own.Modified):
		case moved < 0 || own.likeness(&p) > own.likeness(&l.Files[moved]):
			moved = i
		}
	}
	if moved >= 0 {
		return moved, ""
	}
	if nameTaken {
		own.Name = naming.Digest(own.Name, strconv.FormatInt(time.Now().UnixNano(), 10))
	}
	l.Files = append(l.Files[max(len(l.Files)-maxPlaces+1, 0):], own)
	return len(l.Files) - 1, original
}

// likeness chooses among files that begin alike and have all moved.
func (p *place) likeness(other *place) (points int) {
	for _, same := range [...]bool{p.Head == other.Head, p.Size == other.Size, p.Sample == other.Sample, filepath.Base(p.Path) == filepath.Base(other.Path)} {
		points *= 2
		if same {
			points++
		}
	}
	return points
}

func (s *cutStore) places(ctx context.Context, key string) (known *places, sequence uint64, _ error) {
	known = &places{Version: placesVersion}
	msg, err := s.last(ctx, key)
	if msg == nil {
		return known, 0, err
	}
	if json.Unmarshal(msg.Data, known) != nil || known.Version != placesVersion {
		return nil, 0, fmt.Errorf("stream %s, message %d: not a list of files of version %d", s.conn.Names().CutsStream(), msg.Sequence, placesVersion)
	}
	return known, msg.Sequence, nil
}
