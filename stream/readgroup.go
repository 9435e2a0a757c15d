package stream

// A ReadGroup is an @RG line of a BAM file. A field that the line lacks is empty.
type ReadGroup struct {
	// These are the line's ID, SM, al, LB, PL, PU and DS.
	ID, Sample, Alias, Library, Platform, Unit, Description string
}
