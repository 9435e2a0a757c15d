package output

// Cell returns text as a field of tab-separated output, which a spreadsheet will not run as a formula.
func Cell(text string) string {
	return string(appendCell(nil, text))
}
