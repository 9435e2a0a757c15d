package call

import "math"

// slipCost returns the most that it can cost to read a repeat wrongly by shift bases, in a read such as this one.
func (c *Caller) slipCost(t, shift, slide int) int32 {
	return math.MaxInt32
}
