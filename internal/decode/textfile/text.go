package textfile

import (
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Decode returns a file's text as UTF-8 with \n line endings.
func Decode(text string, warn func(message string)) (string, error) {
	if strings.IndexByte(text, 0) >= 0 {
		return "", errors.New("not a text file")
	}
	if !utf8.ValidString(text) {
		warn("not UTF-8, so read as Windows-1252; if names look wrong, save it as UTF-8")
		text = AsUTF8(text)
	}
	text = strings.TrimPrefix(text, "\ufeff")
	text = strings.TrimSuffix(text, "\x1a") // how DOS ends a file
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	return text, nil
}

// AsUTF8 reads what is not UTF-8 as Windows-1252.
func AsUTF8(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	decoded, _ := charmap.Windows1252.NewDecoder().String(text) // Every byte has a meaning.
	return decoded
}

// Trim drops the blanks at both ends.
func Trim(text string) string {
	text = strings.TrimSpace(text)
	if text == "" || text[0] < utf8.RuneSelf && text[len(text)-1] < utf8.RuneSelf {
		return text
	}
	return strings.TrimFunc(text, IsBlank)
}

// IsBlank includes the invisible characters that come along with text copied from a web page.
func IsBlank(r rune) bool {
	return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff'
}
