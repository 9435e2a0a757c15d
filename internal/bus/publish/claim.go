package publish

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/motifwatch/motifwatch/internal/input/copies"
)

const claimVersion = 1

// A claim says which of one run's reads a chunk was the first to bring. It is stored as JSON in the names stream before the chunk is sent.
type claim struct {
	Version int    `json:"version"`
	Chunk   string `json:"chunk"`
	// After is the sequence number of the run's claim before this one, or 0.
	After uint64 `json:"after,omitempty"`
	// Cut is the key of the chunk's cut, and File is for warnings.
	Cut     string        `json:"cut"`
	File    string        `json:"file"`
	Samples []sampleNames `json:"samples,omitempty"`
	// Copies has the records that the chunk is sent without.
	Copies spans `json:"copies,omitempty"`
}

// sampleNames has the names of one sample's reads: for each, 8 little-endian bytes of Keys, and 4 of Bases unless all those are 0.
type sampleNames struct {
	Name  string `json:"name"`
	Keys  []byte `json:"keys"`
	Bases []byte `json:"bases,omitempty"`
}

func pack(sample string, names []copies.Name) sampleNames {
	packed := sampleNames{Name: sample}
	hasBases := slices.ContainsFunc(names, func(name copies.Name) bool { return name.Bases != 0 })
	for _, name := range names {
		packed.Keys = binary.LittleEndian.AppendUint64(packed.Keys, name.Key)
		if hasBases {
			packed.Bases = binary.LittleEndian.AppendUint32(packed.Bases, name.Bases)
		}
	}
	return packed
}

func (r *sampleNames) unpack() []copies.Name {
	names := make([]copies.Name, len(r.Keys)/8)
	for i := range names {
		names[i].Key = binary.LittleEndian.Uint64(r.Keys[8*i:])
		if len(r.Bases) > 0 {
			names[i].Bases = binary.LittleEndian.Uint32(r.Bases[4*i:])
		}
	}
	return names
}

func parseClaim(data []byte) (*claim, error) {
	var c claim
	if err := json.Unmarshal(data, &c); err != nil || c.Version != claimVersion {
		return nil, fmt.Errorf("not a list of reads' names of version %d", claimVersion)
	}
	for _, sample := range c.Samples {
		if len(sample.Keys)%8 != 0 || len(sample.Bases) > 0 && 2*len(sample.Bases) != len(sample.Keys) {
			return nil, errors.New("its reads' names are cut short")
		}
	}
	return &c, nil
}

// spans holds the numbers of records, as the first and the last of each stretch, in order.
type spans [][2]int64

func spansOf(records []int64) (s spans) {
	for _, record := range records {
		if n := len(s); n > 0 && s[n-1][1]+1 == record {
			s[n-1][1] = record
		} else {
			s = append(s, [2]int64{record, record})
		}
	}
	return s
}

func (s spans) has(record int64) bool {
	at, _ := slices.BinarySearchFunc(s, record, func(span [2]int64, record int64) int { return int(min(max(span[1]-record, -1), 1)) })
	return at < len(s) && s[at][0] <= record
}
