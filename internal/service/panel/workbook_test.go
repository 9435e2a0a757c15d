package panel

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/motifwatch/motifwatch/internal/decode/workbook"
	"github.com/motifwatch/motifwatch/match/motif"
)

// saveWorkbook makes a sheet of each text, with bars between cells. One whose text starts with ! is hidden.
func saveWorkbook(t testing.TB, sheets ...string) []byte {
	book := excelize.NewFile()
	must := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	for i, text := range sheets {
		name := fmt.Sprint("Sheet", i+1)
		_, err := book.NewSheet(name)
		must(err)
		text, hidden := strings.CutPrefix(text, "!")
		for row, line := range strings.Split(text, "\n") {
			cells := strings.Split(strings.ReplaceAll(line, "¶", "\n"), "|")
			must(book.SetSheetRow(name, fmt.Sprint("A", row+1), &cells))
		}
		must(book.SetSheetVisible(name, !hidden))
	}
	data, err := book.WriteToBuffer()
	must(err)
	return data.Bytes()
}

func readWorkbook(data []byte) (said string) {
	motifs, err := appendWorkbook(nil, bytes.NewReader(data), "p.xlsx", motif.Options{Warn: func(message string) { said += message + "; " }})
	if err != nil {
		return said + err.Error()
	}
	for _, m := range motifs {
		said += m.Name + "=" + m.Sequence + " "
	}
	return said
}

func TestWorkbooks(t *testing.T) {
	for _, c := range []struct {
		data []byte
		want string
	}{
		{saveWorkbook(t, "\n|Name|Sequence|Notes\n|F, 1|/5Phos/GAATTC|a¶b\n|R|GGATCC"), "F, 1=GAATTC R=GGATCC "},
		{saveWorkbook(t, "Name|Sequence|Notes\nF|GAATTC|a¶b\n\nR|NA"), `p.xlsx: line 4: "R" has no sequence in column 2: give it one, or start the line with #`},
		{saveWorkbook(t, "F|GAATTC", "", "README", "R|GGATCC", "!old|AAATTT"),
			`p.xlsx, sheet "Sheet3": passed over, since it has no DNA sequences; p.xlsx, sheet "Sheet5": passed over, since the sheet is hidden; F=GAATTC R=GGATCC `},
		{saveWorkbook(t, "name|peptide\ner|KDEL"), "er=KDEL "},
		{saveWorkbook(t, ""), "p.xlsx: an archive or a workbook without a sheet"},
		{[]byte(workbook.Magic + "..."), "p.xlsx: not an .xlsx workbook"},
		{make([]byte, 32<<20+1), "p.xlsx: the size of the workbook is over the limit of 32 MiB"},
	} {
		if got := readWorkbook(c.data); !strings.HasPrefix(got, c.want) {
			t.Errorf("got %s\nwant %s", got, c.want)
		}
	}
}

// A changed byte of an archive only fails its checksum, so this fuzzes the sheet inside one.
func TestTheSheetOfVariantsIsChosen(t *testing.T) {
	for want, data := range map[string][]byte{
		"C241T":           []byte("C241T"),
		"S:N501Y\n":       saveWorkbook(t, "Read me", "!C1T", "S:N501Y"),
		"POS\tREF\tALT\n": saveWorkbook(t, "C241T", "POS|REF|ALT"),
	} {
		warned := false
		text, _, err := asText(bytes.NewReader(data), "p.xlsx", func(string) { warned = true })
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := io.ReadAll(text); string(got) != want || warned != (want != "C241T") {
			t.Errorf("got %q, want %q; warned: %v", got, want, warned)
		}
	}
}

func FuzzWorkbook(f *testing.F) {
	data := saveWorkbook(f, "F|GAATTC")
	parts, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		f.Fatal(err)
	}
	f.Add(`<worksheet><sheetData><row r="2"><c r="A2" t="s"><v>0</v></c><c r="B2" t="inlineStr"><is><t>GGATCC</t></is></c></row></sheetData></worksheet>`)
	f.Add(`<worksheet><sheetData><row r="1048576"><c r="XFD1048576" t="s"><v>-1</v></c></row></sheetData></worksheet>`)
	f.Fuzz(func(t *testing.T, sheet string) {
		var changed bytes.Buffer
		archive := zip.NewWriter(&changed)
		for _, part := range parts.File {
			if !strings.HasSuffix(part.Name, "sheet1.xml") {
				_ = archive.Copy(part) // Memory cannot fail.
			} else if w, err := archive.Create(part.Name); err == nil {
				fmt.Fprint(w, sheet)
			}
		}
		archive.Close()
		if got := readWorkbook(changed.Bytes()); !strings.Contains(got, "=") && !strings.HasPrefix(got, "p.xlsx: ") {
			t.Fatalf("neither motifs nor an error that names the file: %q", got)
		}
	})
}
