package stream

import (
	"bytes"
	"strings"
)

// A ReadGroup is an @RG line of a BAM file. A field that the line lacks is empty.
type ReadGroup struct {
	// These are the line's ID, SM, al, LB, PL, PU and DS.
	ID, Sample, Alias, Library, Platform, Unit, Description string
}

// maxReadGroups bounds the @RG lines of a file together, in bytes. It leaves room for 50,000 of Dorado's.
const maxReadGroups = 16 << 20

// readGroups holds the read groups of a BAM file.
type readGroups struct {
	byID map[string]*ReadGroup
	size int
	// first is the group of the first @RG line, and undeclared the latest that has no line.
	first, undeclared *ReadGroup
	// passing is set within a line of another kind, which is not held.
	passing bool
}

// read takes the whole lines of some header text, or all of it if it is the last, and returns how much it took.
func (g *readGroups) read(text []byte, last bool) (taken int, _ error) {
	const start = "@RG\t"
	for taken < len(text) {
		line, _, whole := bytes.Cut(text[taken:], []byte("\n"))
		g.passing = g.passing || !strings.HasPrefix(start, string(line[:min(len(line), len(start))]))
		switch {
		case g.passing:
			g.passing = !whole
		case g.size+len(line) > maxReadGroups:
			return taken, fault(ErrLimit, "the @RG lines are larger than %d MiB", maxReadGroups>>20)
		case !whole && !last:
			return taken, nil
		default:
			if err := g.add(string(line)); err != nil {
				return taken, err
			}
		}
		taken = min(taken+len(line)+1, len(text))
	}
	return taken, nil
}

func (g *readGroups) add(line string) error {
	g.size += len(line)
	group := new(ReadGroup)
	fields := map[string]*string{
		"ID": &group.ID, "SM": &group.Sample, "al": &group.Alias, "LB": &group.Library, "PL": &group.Platform, "PU": &group.Unit, "DS": &group.Description,
	}
	for field := range strings.SplitSeq(strings.TrimRight(line, "\r\x00"), "\t") {
		key, value, _ := strings.Cut(field, ":")
		if into := fields[key]; into != nil {
			*into = strings.TrimSpace(value)
			if len(value) > maxTag && key != "DS" {
				return fault(ErrLimit, "the %s of an @RG line is longer than %d bytes", key, maxTag)
			}
		}
	}
	if group.ID == "" || g.byID[group.ID] != nil {
		return nil
	}
	if g.first == nil {
		g.first, g.byID = group, map[string]*ReadGroup{}
	}
	g.byID[group.ID] = group
	return nil
}

// of returns the group of a read, or nil. A read that names none belongs to the file's only group, if there is just one.
func (g *readGroups) of(tags *bamTags) *ReadGroup {
	if len(tags.group) == 0 {
		if len(g.byID) == 1 {
			return g.first
		}
		return nil
	}
	if group := g.byID[string(tags.group)]; group != nil {
		return group
	}
	// A BAM file that was made from FASTQ has in each read what belongs in the @RG line.
	if u := g.undeclared; u == nil || u.ID != string(tags.group) || u.Library != string(tags.library) || u.Unit != string(tags.unit) {
		g.undeclared = &ReadGroup{ID: string(tags.group), Library: string(tags.library), Unit: string(tags.unit)}
	}
	return g.undeclared
}
