package counts

import "slices"

// maxBuckets is five minutes of seconds.
const maxBuckets = 300

// A series counts in buckets of Step seconds, the first of which begins at the Unix time Start.
type series struct {
	Start   int64    `json:"start"`
	Step    int64    `json:"step"`
	Buckets []Counts `json:"buckets"`
}

func (s series) clone() series {
	s.Buckets = slices.Clone(s.Buckets)
	return s
}

// addWidening keeps all of the past, and doubles the step as often as that takes.
func (s *series) addWidening(second int64, counts Counts) {
	if len(s.Buckets) == 0 {
		s.Start, s.Step = second, 1
	}
	for (second-s.Start)/s.Step >= maxBuckets {
		merged := make([]Counts, (len(s.Buckets)+1)/2)
		for i, bucket := range s.Buckets {
			merged[i/2].add(bucket)
		}
		s.Buckets, s.Step = merged, 2*s.Step
	}
	s.put(second, counts)
}

// addSliding keeps the step of one second, and lets go of the past.
func (s *series) addSliding(second int64, counts Counts) {
	excess := second - s.Start - (maxBuckets - 1)
	if excess >= int64(len(s.Buckets)) {
		*s = series{Start: second, Step: 1}
	} else if excess > 0 {
		s.Buckets, s.Start = s.Buckets[excess:], s.Start+excess
	}
	s.put(second, counts)
}

// put counts a time before the start, as from a clock that was set back, in the first bucket.
func (s *series) put(second int64, counts Counts) {
	i := int(max(second-s.Start, 0) / s.Step)
	for len(s.Buckets) <= i {
		s.Buckets = append(s.Buckets, Counts{})
	}
	s.Buckets[i].add(counts)
}

// bucket returns nothing for a place outside the series.
func (s *series) bucket(i int64) Counts {
	if i < 0 || i >= int64(len(s.Buckets)) {
		return Counts{}
	}
	return s.Buckets[i]
}

// A Curve is hits per second, in steps of Step seconds from the Unix time Start.
type Curve struct {
	Start int64     `json:"start"`
	Step  int64     `json:"step"`
	Rates []float64 `json:"rates"`
}

// curve covers the seconds from begin up to end. A bucket that end cuts short is not shown as a dip.
func (s *series) curve(begin, end int64) Curve {
	c := Curve{Start: begin, Step: s.Step, Rates: []float64{}}
	for second := begin; second < end && s.Step > 0; second += s.Step {
		hits := s.bucket((second - s.Start) / s.Step).Hits
		c.Rates = append(c.Rates, float64(hits)/float64(min(s.Step, end-second)))
	}
	return c
}
