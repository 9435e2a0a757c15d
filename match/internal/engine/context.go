package engine

import "github.com/motifwatch/motifwatch/window"

// A Context is the text that decides a hit: so many positions before its last one, and after it.
// A plain hit of length m has m-1 before and none after.
type Context struct{ Before, After int }

// Overlap returns how many positions a piece of a record must repeat, so that it holds the context of every hit that it owns.
func (c Context) Overlap() int {
	return c.Before + c.After
}

// Owns reports whether a segment reports the hit with some end. Of all the segments of a record,
// that is the first to hold the hit's context whole, so no hit is lost or doubled.
func (c Context) Owns(segment *window.Segment, end int) bool {
	return end+c.After > segment.Begin+segment.Overlap && (segment.Last || end+c.After <= segment.End)
}
