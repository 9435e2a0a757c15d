package header

import "bytes"

// A Maker is the kind of sequencer that gave a read a name which no other read has.
type Maker int

// The makers. Any other name, such as a number, may be that of many reads.
const (
	NoMaker Maker = iota
	Nanopore
	Illumina
	PacBio
)

// UniqueName returns the name that a sequencer gave to a read, with any /1 or /2. The Sequence Read Archive moves it to the first field.
func UniqueName(name, fields []byte) ([]byte, Maker) {
	if maker := makerOf(name); maker != NoMaker {
		return name, maker
	}
	name = firstField(fields)
	maker := makerOf(name)
	// Other tools put the id of a run or of a parent read there.
	if maker == Nanopore {
		return nil, NoMaker
	}
	return name, maker
}

func makerOf(name []byte) Maker {
	const uuidLength = 36
	pair := PairName(name)
	// A duplex read is named after both of its parents.
	if len(pair) == 2*uuidLength+1 && pair[uuidLength] == ';' {
		pair = pair[:uuidLength]
	}
	if isUUID(pair) {
		return Nanopore
	}
	if flowCell, _ := illuminaName(name); len(flowCell) > 0 {
		return Illumina
	}
	if movieIn(name) != nil {
		return PacBio
	}
	return NoMaker
}

// FlowCellInName returns the flow cell in a name that is known to be Illumina's.
func FlowCellInName(name []byte) []byte {
	name = name[bytes.IndexByte(name, ':')+1:]
	name = name[bytes.IndexByte(name, ':')+1:]
	return name[:max(bytes.IndexByte(name, ':'), 0)]
}

func isUUID(name []byte) bool {
	return len(name) == 36 && name[8] == '-' && name[13] == '-' && name[18] == '-' && name[23] == '-' && only(name, isHex)
}

// IsUnique reports whether a header's name is a sequencer's, or a public archive's such as SRR1234567.89.
func IsUnique(header []byte) bool {
	name, _ := Split(header)
	accession, _, found := bytes.Cut(name, []byte("."))
	return makerOf(name) != NoMaker || found && len(accession) > 3 && string(accession[1:3]) == "RR" && only(accession[3:], isDigit)
}
