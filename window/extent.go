package window

// An extent is the lengths of a chunk's slices. Giving a new chunk the room that the one
// before it needed saves growing it step by step, which touches five times the memory.
type extent struct {
	letters, qualities, rows, segments, headers int
}

func extentOf(c *Chunk) extent {
	return extent{len(c.Text.Letters), len(c.Text.Qualities), len(c.Text.Rows), len(c.Segments), len(c.Headers)}
}

// reset empties a chunk, and gives it at least this much room.
func (e extent) reset(c *Chunk) {
	c.Text.Letters = emptied(c.Text.Letters, e.letters)
	c.Text.Qualities = emptied(c.Text.Qualities, e.qualities)
	c.Text.Rows = emptied(c.Text.Rows, e.rows)
	c.Segments = emptied(c.Segments, e.segments)
	c.Headers = emptied(c.Headers, e.headers)
}

func emptied[T any](s []T, room int) []T {
	if cap(s) < room {
		return make([]T, 0, room+room/8)
	}
	return s[:0]
}
