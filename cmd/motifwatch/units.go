package main

import (
	"fmt"
	"strconv"
)

// grouped writes a count with commas between the thousands.
func grouped(n int64) string {
	text := strconv.FormatInt(n, 10)
	for at := len(text) - 3; at > 0; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// counted writes "1 hit" or "1,936 hits".
func counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return grouped(n) + " " + noun
}

// inBases writes "150 bases" or "12.3 Mbase".
func inBases(n float64) string {
	if n < 1000 {
		return counted(int64(n), "base")
	}
	prefixes := "kMGT"
	for n /= 1000; n >= 999.95 && len(prefixes) > 1; n /= 1000 {
		prefixes = prefixes[1:]
	}
	return fmt.Sprintf("%.1f %cbase", n, prefixes[0])
}
