package tally

import (
	"hash/fnv"
	"strings"

	"github.com/motifwatch/motifwatch/internal/input/header"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

// HitOf returns a hit in brief. Without its chunk, a mate's pair is known by its name alone.
func HitOf(hit *match.Hit) Hit {
	mate, scope := mateOf(hit.Mate, hit.Source), hit.Source
	if mate != 0 {
		scope = ""
	}
	return briefOf(hit, mate, scope)
}

// HitOf returns a hit of a chunk in brief.
func (g *Gatherer) HitOf(chunk *window.Chunk, hit *match.Hit) Hit {
	mate := mateOf(hit.Mate, hit.Source)
	if mate == 0 || hit.Segment >= len(chunk.Segments) {
		return HitOf(hit)
	}
	return briefOf(hit, mate, g.scopeOf(chunk, hit.Segment, mate))
}

func briefOf(hit *match.Hit, mate int, scope string) Hit {
	return Hit{Run: hit.Run, Sample: hit.Sample, Motif: hit.Motif, Read: readID(scope, hit.Record, mate), Prob: hit.Prob, Scattered: mate != 0}
}

func (g *Gatherer) idOf(chunk *window.Chunk, i int) uint64 {
	segment := &chunk.Segments[i]
	mate := mateAt(chunk, i)
	return readID(g.scopeOf(chunk, i, mate), chunk.Name(segment), mate)
}

// mateOf returns the mate that a record states, or else the one in the name of its file, as in liver_R2.fq.gz or liver_R2_001.fq.gz.
func mateOf(stated int, source string) int {
	if stated != 0 {
		return stated
	}
	name := source[strings.LastIndexByte(source, '/')+1:]
	at := strings.LastIndex(name, "_R")
	if at < 0 || len(name) < at+4 || name[at+2] != '1' && name[at+2] != '2' {
		return 0
	}
	if !strings.HasPrefix(strings.TrimPrefix(name[at+3:], "_001"), ".") {
		return 0
	}
	return int(name[at+2] - '0')
}

func mateAt(chunk *window.Chunk, i int) int {
	return mateOf(chunk.MateOf(&chunk.Segments[i]), chunk.Source)
}

// readID takes in the files within which a name stands for one read or pair.
func readID(scope, record string, mate int) uint64 {
	name := []byte(record)
	if mate != 0 {
		name = header.PairName(name)
	}
	hash := fnv.New64a()
	hash.Write([]byte(scope))
	hash.Write([]byte{0})
	hash.Write(name)
	return hash.Sum64()
}

// A mateFile is a file that holds one of the mates, and the scope that it shares with the other's.
type mateFile struct {
	source, scope string
	mate          int
}

// scopeOf says where a segment's name stands for its read or pair alone. A unique name does everywhere, so its mate may be in any file.
// A name such as 7/1 does only in its file and that of its mates.
func (g *Gatherer) scopeOf(chunk *window.Chunk, i, mate int) string {
	if mate == 0 {
		return chunk.Source
	}
	segment := &chunk.Segments[i]
	if header.IsUnique(chunk.Header(segment)) {
		return ""
	}
	if chunk.Label(segment).Mate != 0 || liesByMate(chunk, i, mate) {
		return chunk.Source
	}
	if g.file.source != chunk.Source || g.file.mate != mate {
		scope, _ := header.PairPath(chunk.Source, mate)
		g.file = mateFile{chunk.Source, scope, mate}
	}
	return g.file.scope
}

// liesByMate reports whether a neighbour is the other kind of mate, which shows that the file holds both.
func liesByMate(chunk *window.Chunk, i, mate int) bool {
	return i > 0 && chunk.MateOf(&chunk.Segments[i-1]) == 3-mate || i+1 < len(chunk.Segments) && chunk.MateOf(&chunk.Segments[i+1]) == 3-mate
}
