package filelist

import (
	"errors"
	"fmt"
	"slices"

	"github.com/motifwatch/motifwatch/internal/service/option"
)

// A Pairing says where the mates of paired reads are.
type Pairing int

// The pairings.
const (
	Unpaired Pairing = iota
	// Paired takes the files two by two. A single one is interleaved.
	Paired
	// Interleaved has each read followed by its mate in the same file.
	Interleaved
)

// pairUp makes one entry of each two.
func pairUp(entries []entry, o *Options) (paired []entry, _ error) {
	entries = slices.DeleteFunc(entries, func(e entry) bool {
		other := e.root != nil && (!NamedAsSequence(e.path) || illuminaIndex(stemOf(e.path)) != "")
		if other {
			o.PassOver(e.path, errors.New("its name is not that of a file of mates"))
			e.root.left--
			if e.root.left == 0 {
				o.warnEmpty(e.root.path)
			}
		}
		return other
	})
	if len(entries) == 1 {
		return entries, nil
	}
	for two := range slices.Chunk(entries, 2) {
		if len(two) == 1 {
			return nil, option.Errorf("%s: %v takes files two by two, and this one is left over; if each holds both mates, use %v", two[0].name(), option.Paired, option.Interleaved)
		}
		if two[0].path == two[1].path {
			return nil, fmt.Errorf("%s cannot be the file of both mates; if it holds both, name it once", two[0].name())
		}
		paired = append(paired, entry{path: two[0].path, size: two[0].size, mates: &two[1]})
	}
	return paired, nil
}
