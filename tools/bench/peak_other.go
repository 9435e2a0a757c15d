//go:build !unix

package main

import (
	"math"
	"os"
)

// peakBytes returns NaN, since this system does not say what an ended process used.
func peakBytes(*os.ProcessState) float64 {
	return math.NaN()
}
