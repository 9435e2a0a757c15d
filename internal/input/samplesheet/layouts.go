package samplesheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Plain headings, the most telling first.
var (
	sampleHeadings = []string{
		"alias", "barcodealias", "samplealias", "samplename", "sample", "sampleid", "name", "sampleidentifier", "samplenumber", "sampleno", "samplecode",
		"specimen", "specimenid", "specimenname", "isolate", "isolateid", "patient", "patientid", "libraryid", "library", "id", "label",
	}
	barcodeHeadings = []string{
		"barcode", "barcodeid", "barcodename", "barcodenumber", "barcodeno", "barcodenr", "barcodenum", "bc", "nativebarcode", "rapidbarcode", "ontbarcode", "nanoporebarcode",
	}
	flowCellHeadings = []string{"flowcellid", "flowcell"}
	typeHeadings     = []string{"type", "controltype", "sampletype"}
	folderHeadings   = []string{"fastq", "fastq1", "fastqdir", "fastqpath", "read", "inputfile", "filepath", "path", "folder", "directory", "dir"}
	// keyHeadings may stand over the keys of two columns.
	keyHeadings = []string{"file", "filename", "path", "fastq", "key", "index", "folder", "old", "oldname", "from"}
)

// A table is the rows under some headings. A column is -1 if the table lacks it.
type table struct {
	headings     row
	rows         []row
	sample, kind int
}

// addRows finds the headings, which a title may precede.
func (s *Sheet) addRows(rows []row) error {
	const longestTitle = 100
	for i, h := range rows[:min(len(rows), longestTitle)] {
		t := table{h, rows[i+1:], h.column(sampleHeadings...), h.column(typeHeadings...)}
		if add := s.layoutOf(&t); add != nil {
			s.headed = true
			// Sheets that were joined repeat their headings.
			t.rows = slices.DeleteFunc(t.rows, func(r row) bool { return slices.Equal(r.cells, h.cells) })
			return add()
		}
	}
	return s.addTwoColumns(rows)
}

// layoutOf returns what reads a table, or nil if its headings are none.
func (s *Sheet) layoutOf(t *table) func() error {
	h := t.headings
	barcode, flowCell := h.column(barcodeHeadings...), h.column(flowCellHeadings...)
	if barcode >= 0 && t.sample < 0 && t.kind >= 0 && len(h.cells) == 2 {
		t.sample = barcode
	}
	// A title may be a label and its value, as in "Name,run 7", and a sample may be called "sample".
	if t.sample < 0 || len(h.cells) < 2 || slices.ContainsFunc(h.cells, isKey) || len(t.rows) > 0 && len(t.rows[0].cells) > len(h.cells) && barcode < 0 {
		return nil
	}
	files := columnsOf(t.rows, t.sample, isFile)
	if folders := h.column(folderHeadings...); len(files) == 0 && folders >= 0 && slices.Contains(columnsOf(t.rows, t.sample, isPath), folders) {
		files = []int{folders}
	}
	spelt := columnOf(t.rows, t.sample, isBarcode)
	switch {
	case barcode >= 0:
		return func() error { return s.addKeyed(t, barcode, flowCell, files) }
	case len(t.rows) > 0 && t.rows[0].column(barcodeHeadings...) >= 0:
		return nil
	case len(files) > 0 && (len(h.cells) > 2 || t.sample == 0):
		return func() error { return s.addKeyed(t, -1, -1, files) }
	case h.column("sampleid") >= 0 && (h.column("index", "lane") >= 0 || h.column("samplename") >= 0 && spelt < 0):
		return func() error { return s.addIllumina(t) }
	case spelt >= 0:
		return func() error { return s.addKeyed(t, spelt, flowCell, nil) }
	case flowCell >= 0 && h.column("alias") < 0:
		// A run without barcodes has one sample on each flow cell.
		return func() error { return s.addKeyed(t, flowCell, flowCell, nil) }
	case t.kind >= 0 && len(h.cells) == 2:
		// The samples keep their names, and only get types.
		return func() error { return s.addKeyed(t, t.sample, -1, nil) }
	}
	return nil
}

// addKeyed reads rows that have a barcode or a flow cell, as MinKNOW's do, or else files, as nf-core's do.
func (s *Sheet) addKeyed(t *table, key, place int, files []int) error {
	h := t.headings
	// In MinKNOW's own sheet, sample_id is the whole run's, and would make one sample of all the barcodes.
	if key >= 0 && key != place && t.sample == h.column("sampleid") && h.column("experimentid") >= 0 {
		return fmt.Errorf("line %d: there is no alias column to name the barcodes", h.line)
	}
	for _, r := range t.rows {
		if len(r.cells) > len(h.cells) {
			return fmt.Errorf("line %d: the row has %d cells, but there are %d headings", r.line, len(r.cells), len(h.cells))
		}
		e := entry{place: r.cell(place), sample: r.cell(t.sample), line: r.line}
		kind := s.typeIn(t, r)
		if kind.IsControl() {
			e.sample = cmp.Or(e.sample, r.cell(key))
		}
		if e.sample == "" {
			continue
		}
		if err := s.list(e, kind); err != nil {
			return err
		}
		paths := slices.DeleteFunc(r.cellsIn(files), isMissing)
		if isMissing(r.cell(key)) && len(paths) == 0 && key >= 0 {
			return fmt.Errorf("line %d: sample %.80q has no %s", r.line, e.sample, h.cell(key))
		}
		if err := s.addKeyOrFiles(r.cell(key), paths, e); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sheet) addKeyOrFiles(key string, paths []string, e entry) error {
	// The file of a barcode may hold others too. Where the key is an index's bases, the file is all that tells the sample.
	if isBarcode(key) || isNumber(key) {
		return s.add(key, e)
	}
	for _, path := range paths {
		s.addFile(path, e)
	}
	if !isMissing(key) {
		return s.add(key, e)
	}
	for _, path := range paths {
		if err := s.add(path, e); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sheet) addIllumina(t *table) error {
	h := t.headings
	id, name, lane := h.column("sampleid"), h.column("samplename"), h.column("lane")
	first, second := h.column("index"), h.column("index2")
	shared := s.sharedNames(t.rows, id, name)
	numbers := map[string]int{}
	for _, r := range t.rows {
		e := entry{place: r.cell(lane), sample: cmp.Or(r.cell(name), r.cell(id)), line: r.line}
		if e.sample == "" {
			continue
		}
		// A file is named after the sample's name or its id, by the version of Illumina's software, and then its number in the sheet.
		numbers[r.cell(id)] = cmp.Or(numbers[r.cell(id)], len(numbers)+1)
		file := e.sample
		if shared[e.sample] {
			file = fmt.Sprintf("%s_S%d", e.sample, numbers[r.cell(id)])
			e.sample = cmp.Or(r.cell(id), e.sample)
		}
		index := strings.ToUpper(strings.TrimSuffix(r.cell(first)+"+"+r.cell(second), "+"))
		err := cmp.Or(s.list(entry{sample: e.sample, line: e.line}, s.typeIn(t, r)), s.add(r.cell(id), e), s.add(file, e), s.add(index, e))
		if err != nil {
			return err
		}
	}
	return nil
}

// sharedNames returns the names that several ids have.
func (s *Sheet) sharedNames(rows []row, id, name int) map[string]bool {
	shared, firstID := map[string]bool{}, map[string]string{}
	for _, r := range rows {
		sample := cmp.Or(r.cell(name), r.cell(id))
		firstID[sample] = cmp.Or(firstID[sample], r.cell(id))
		if r.cell(id) != "" && r.cell(id) != firstID[sample] {
			shared[sample] = true
			s.doubt("line %d: %.80q and %.80q are both named %.80q, so each is called by its ID; if they are one sample, give them one ID", r.line, firstID[sample], r.cell(id), sample)
		}
	}
	return shared
}

// addTwoColumns needs no headings.
func (s *Sheet) addTwoColumns(rows []row) error {
	for len(rows) > 1 && len(rows[0].cells) == 1 && !isKey(rows[0].cell(0)) {
		rows = rows[1:] // a title
	}
	for i, r := range rows {
		if len(r.cells) != 2 {
			return fmt.Errorf("line %d: want two cells, a barcode or file and then its sample, "+
				"or headings such as MinKNOW's barcode and alias, Illumina's Sample_ID and index, or nf-core's sample and fastq_1", r.line)
		}
		key, e := r.cell(0), entry{sample: r.cell(1), line: r.line}
		if !isKey(key) && (isFile(e.sample) || isBarcode(e.sample) && strings.HasPrefix(plain(e.sample), "barcode") || e.sample == "unclassified") {
			key, e.sample = e.sample, key
		}
		if key == "" || e.sample == "" {
			continue
		}
		if err := s.add(key, e); err != nil {
			return err
		}
		// What seems to be a heading is still a key, in case it is not one.
		if i == 0 && seemsHeading(r, rows[1:]) {
			continue
		}
		if err := s.list(e, ""); err != nil {
			return err
		}
	}
	return nil
}

func seemsHeading(r row, below []row) bool {
	if slices.ContainsFunc(r.cells, isKey) || isNumber(r.cell(0)) {
		return false
	}
	isKeyOrNumber := func(cell string) bool { return isKey(cell) || isNumber(cell) }
	return r.column(slices.Concat(sampleHeadings, barcodeHeadings, keyHeadings)...) >= 0 || columnOf(below, -1, isKeyOrNumber) == 0
}
