package config

import "strings"

// nearest returns the name that a mistyped one most likely stands for, or "".
func nearest(typed string, names []string) string {
	const longestName = 64
	if len(typed) > longestName {
		return ""
	}
	typed = squash(typed)
	best, least := "", min(len(typed)/3, 2)+1
	for _, name := range names {
		if d := distance(typed, squash(name)); d < least {
			best, least = name, d
		}
	}
	return best
}

// squash drops the differences between chunk-size, chunk_size and ChunkSize.
func squash(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("-_. ", r) {
			return -1
		}
		return r
	}, strings.ToLower(name))
}

// distance counts the insertions, deletions, changes and swaps of neighbours between two words.
func distance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			d[i][j] = min(d[i-1][j], d[i][j-1], d[i-1][j-1]) + 1
			if a[i-1] == b[j-1] {
				d[i][j] = d[i-1][j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}
