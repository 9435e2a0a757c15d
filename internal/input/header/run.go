package header

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/motifwatch/motifwatch/stream"
)

// Run returns the run id in a read's fields or read group, or "". See [RunInName] for other instruments.
func Run(fields []byte, group *stream.ReadGroup) string {
	return CanonicalRun(runAsWritten(fields, group))
}

// CanonicalRun writes a run id that is a UUID as MinKNOW does, in lower case with dashes. Some tools leave those out.
func CanonicalRun(run string) string {
	if len(run) != 32 && (len(run) != 36 || only(run, isHex)) {
		return run
	}
	digits := strings.ToLower(strings.ReplaceAll(run, "-", ""))
	if len(digits) != 32 || !only(digits, isHex) {
		return run
	}
	return digits[:8] + "-" + digits[8:12] + "-" + digits[12:16] + "-" + digits[16:20] + "-" + digits[20:]
}

func runAsWritten(fields []byte, group *stream.ReadGroup) string {
	if run := value(fields, "runid="); run != "" {
		return run
	}
	if group != nil && strings.EqualFold(group.Platform, "PACBIO") {
		return group.Unit
	}
	return nanoporeRun(groupID(fields, group), group)
}

// FlowCell returns the flow cell of a nanopore read, or "".
func FlowCell(fields []byte, group *stream.ReadGroup) string {
	flowCell := value(fields, "flow_cell_id=", "PU:Z:")
	if flowCell == "" && group != nil && nanoporeRun(group.ID, group) != "" {
		return group.Unit
	}
	return flowCell
}

func groupID(fields []byte, group *stream.ReadGroup) string {
	if group != nil {
		return group.ID
	}
	return value(fields, "RG:Z:")
}

// nanoporeRun returns the run of a read group whose id is run_model or run_model_barcode, or "" for any other.
func nanoporeRun(id string, group *stream.ReadGroup) string {
	run, _, cut := strings.Cut(id, "_")
	run = CanonicalRun(run)
	// A date or a lane's number may start any id, so a short run id must have both letters and digits.
	if !cut || !only(run, isHex) || len(run) < 32 && (len(run) < 4 || !strings.ContainsAny(run, "abcdef") || !strings.ContainsAny(run, "0123456789")) {
		run = ""
	}
	if group == nil {
		return run
	}
	if group.Platform != "" && !strings.EqualFold(group.Platform, "ONT") && !strings.EqualFold(group.Platform, "nanopore") {
		return ""
	}
	return cmp.Or(value([]byte(" "+group.Description), "runid="), run)
}

// RunInName returns the Illumina flow cell or PacBio movie in a read's name, or "".
// The Sequence Read Archive moves that name to the first field.
func RunInName(name, fields []byte) string {
	for _, name := range [...][]byte{name, firstField(fields)} {
		if flowCell, _ := illuminaName(name); len(flowCell) > 0 {
			return string(flowCell)
		}
		if movie := movieIn(name); len(movie) > 0 {
			return string(movie)
		}
	}
	return ""
}

// illuminaName reads instrument:run:flowcell:lane:tile:x:y, which a UMI may follow.
func illuminaName(name []byte) (flowCell, lane []byte) {
	var colons [6]int
	at := 0
	for part := range colons {
		begin := at
		if part == 0 || part == 2 {
			for at < len(name) && name[at] != ':' {
				at++
			}
		} else {
			for at < len(name) && isDigit(name[at]) {
				at++
			}
			if at == begin {
				return nil, nil
			}
		}
		if at == len(name) || name[at] != ':' {
			return nil, nil
		}
		colons[part] = at
		at++
	}
	return name[colons[1]+1 : colons[2]], name[colons[2]+1 : colons[3]]
}

// movieIn reads m84011_220902_175841_s1/hole/ccs, where the date follows the instrument or stands first.
func movieIn(name []byte) []byte {
	movie, rest, _ := bytes.Cut(name, []byte("/"))
	hole, _, found := bytes.Cut(rest, []byte("/"))
	if !found || len(movie) < 2 || movie[0] != 'm' || !isDigit(movie[1]) || !only(hole, isDigit) {
		return nil
	}
	return movie
}
