package variant

import (
	"regexp"
	"strconv"
	"strings"
)

// readRecordTable reads a table that has a position, a REF and an ALT in each row.
func (f *Files) readRecordTable(text string, l *layout) (list, error) {
	if err := l.findNames(f.NameField); err != nil {
		return nil, err
	}
	records := newRecordList(f)
	grouped := regexp.MustCompile(`^\d{1,3}(?:[,.' \x{a0}\x{202f}]\d{3})+$`)
	commas := strings.NewReplacer("/", ",", ";", ",", "|", ",")
	hasStart := strings.Contains(strings.ToLower(l.cell(l.heading, positionRole)), "start")
	return records, l.eachRow(text, func(line int, cells []string) error {
		// Columns may be lined up with spaces below a heading that has tabs.
		if len(cells) == 1 {
			cells = strings.Fields(cells[0])
		}
		position := l.cell(cells, positionRole)
		if !isNumber(position) && grouped.MatchString(position) {
			position = strings.Map(keepDigit, position)
		}
		fields := [vcfColumns]string{
			vcfContig: l.cell(cells, contigRole), vcfPosition: strings.TrimSuffix(position, ".0"), vcfID: withoutMissing(l.cell(cells, idRole)),
			vcfRef: l.cell(cells, refRole), vcfAlt: commas.Replace(l.cell(cells, altRole)), vcfInfo: l.cell(cells, infoRole),
		}
		var r row
		if err := r.fill(line, &fields); err != nil {
			return err
		}
		r.names = withoutMissing(l.cell(cells, nameRole))
		// A start counts from 0, as in BED, if the end lies a whole REF after it.
		if hasStart && isIUPAC(r.ref) && l.cell(cells, endRole) == strconv.FormatInt(r.position+int64(len(r.ref)), 10) {
			r.position++
		}
		return records.take(&r)
	})
}

func keepDigit(r rune) rune {
	if r < '0' || r > '9' {
		return -1
	}
	return r
}

// withoutMissing knows how R, pandas and people write that a name is missing.
func withoutMissing(cell string) string {
	switch cell {
	case "-", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "None":
		return ""
	}
	return cell
}
