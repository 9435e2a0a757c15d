package output

import (
	"strconv"
	"unicode"
	"unicode/utf8"

	"github.com/motifwatch/motifwatch/internal/fastpath"
)

// Printable returns text with Go escapes, such as \t and \x1b, in place of whatever could
// end a line, move the cursor or reorder the display. All else stays, backslashes too.
func Printable(text string) string {
	return string(appendPrintable(nil, text))
}

func appendPrintable(dst []byte, text string) []byte {
	plain := fastpath.Printable(text)
	dst = append(dst, text[:plain]...)
	for text = text[plain:]; text != ""; {
		r, size := utf8.DecodeRuneInString(text)
		if unicode.IsGraphic(r) && (r != utf8.RuneError || size > 1) {
			dst = append(dst, text[:size]...)
		} else {
			quoted := strconv.Quote(text[:size])
			dst = append(dst, quoted[1:len(quoted)-1]...)
		}
		text = text[size:]
	}
	return dst
}

// appendCell puts an apostrophe before text that a spreadsheet would run as a formula,
// perhaps after trimming it, or would read on from, past the end of the row, as a quotation.
func appendCell(dst []byte, text string) []byte {
	if text != "" {
		switch text[0] {
		case '=', '+', '-', '@', '"', ' ':
			dst = append(dst, '\'')
		}
	}
	return appendPrintable(dst, text)
}
