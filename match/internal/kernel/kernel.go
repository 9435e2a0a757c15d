// Package kernel holds the inner loops of the vector filters: arithmetic on 8-bit costs that
// saturate at [Dead]. Each loop has an AVX-512, an AVX2 and a NEON form, and a portable twin
// that is always compiled and defines what the others must do.
package kernel

// Dead is the cost of a position that can no longer hit.
const Dead = 255

// A Level is a set of instructions. Only those that [Levels] lists may be used.
type Level string

// The levels.
const (
	Portable Level = "portable"
	AVX2     Level = "AVX2"
	AVX512   Level = "AVX-512"
	NEON     Level = "NEON"
)

// Best returns the fastest level that this processor and build have.
func Best() Level {
	return Levels()[0]
}

func saturate(cost int) byte {
	return byte(min(cost, Dead))
}
