package vector

// A window is the run of a pattern's positions that the filter looks at.
type window struct{ begin, end int }

// offset returns where the data of a pattern's position j lies, for lane 0.
func (w window) offset(j int) uint32 {
	return uint32(history - (w.end - 1 - j))
}

// chooseWindow returns the last positions of a pattern, which lets patterns share a pass,
// unless other positions are worth more than twice as much.
func chooseWindow(length, width int, worth func(j int) float64) window {
	if length <= width {
		return window{0, length}
	}
	var sum, best float64
	bestEnd := length
	for j := range length {
		sum += worth(j)
		if j >= width {
			sum -= worth(j - width)
		}
		if j >= width-1 && sum > best {
			best, bestEnd = sum, j+1
		}
	}
	if 2*sum >= best {
		bestEnd = length
	}
	return window{bestEnd - width, bestEnd}
}
