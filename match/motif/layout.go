package motif

import (
	"cmp"
	"slices"

	"github.com/motifwatch/motifwatch/stream"
)

// settleLayouts gives letters and a layout to the matrices without labels. One whose
// shape does not tell follows the options, or else the file's other matrices if they agree.
func (f *file) settleLayouts(matrices []matrix) error {
	var others []Layout
	for i := range matrices {
		if m := &matrices[i]; m.letters == "" {
			m.layout = cmp.Or(m.layout, m.layoutByShape())
			if m.layout != "" && !slices.Contains(others, m.layout) {
				others = append(others, m.layout)
			}
		}
	}
	fallback := f.options.Layout
	if fallback == "" && len(others) == 1 {
		fallback = others[0]
	}
	for i := range matrices {
		if m := &matrices[i]; m.letters == "" {
			if err := m.label(cmp.Or(m.layout, fallback)); err != nil {
				return err
			}
		}
	}
	return nil
}

const bases = len(stream.DNA)

func (m *matrix) layoutByShape() Layout {
	wide := len(m.rows[0].values) == bases || m.isNumbered()
	switch tall := len(m.rows) == bases; {
	case wide && tall:
		return ""
	case wide:
		return Columns
	}
	return Rows
}

func (m *matrix) isNumbered() bool {
	return len(m.rows) > 1 && len(m.rows[0].values) == bases+1 && countsUp(len(m.rows), func(i int) float64 { return m.rows[i].values[0] })
}

func (m *matrix) label(layout Layout) error {
	m.letters, m.layout = string(stream.DNA), layout
	height, width := len(m.rows), len(m.rows[0].values)
	switch {
	case layout == Columns && m.isNumbered():
		return m.dropNumbering()
	case layout == Rows && height != bases:
		return m.errorAt(m.start, "is %dx%d, but without letter labels needs 4 rows or 4 columns, for A, C, G and T", height, width)
	case layout != Rows && layout != Columns:
		return m.errorAt(m.start, "is %dx%d, which is %w", height, width, ErrLayout)
	}
	return nil
}
