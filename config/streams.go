package config

import (
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"
)

// Streams holds the limits of the streams. One that is left out stays as it is.
type Streams struct {
	Replicas                             int
	ReadsBytes, HitsBytes, RejectedBytes int64
	// Keep is negative for "forever".
	Keep time.Duration
}

func (*Streams) title() string { return "Streams" }

func (s *Streams) bind(flags *pflag.FlagSet) {
	flags.Var(numberIn(&s.Replicas, func(n int) bool { return 1 <= n && n <= 5 }, "from 1 to 5"),
		"replicas", "keep `N` copies of each stream in a NATS cluster (default 1)")
	flags.Var((*streamSize)(&s.ReadsBytes), "max-reads-bytes", "`SIZE` of the reads that may wait for a worker (default 1GiB)")
	flags.Var((*streamSize)(&s.HitsBytes), "max-hits-bytes", "`SIZE` of the stored hits at which workers wait for room (default 8GiB)")
	flags.Var((*streamSize)(&s.RejectedBytes), "max-rejected-bytes", "`SIZE` of the rejected messages that are kept (default 256MiB)")
	flags.Var((*retention)(&s.Keep), "keep", "remove hits and rejected messages after this `TIME`, such as 168h (default: forever)")
}

func (*Streams) validate() error { return nil }

// minStreamBytes leaves room for the largest message and the largest batch.
const minStreamBytes = 2 << 20

// A streamSize is a number of bytes, written with or without a unit.
type streamSize int64

func (s *streamSize) String() string { return strconv.FormatInt(int64(*s), 10) }
func (*streamSize) Type() string     { return "size" }

func (s *streamSize) Set(text string) error {
	units := map[string]float64{
		"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12, "ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30, "ti": 1 << 40,
	}
	text = strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text)), "b")
	digits := strings.TrimRight(text, "kmgti")
	number, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	bytes := number * units[text[len(digits):]]
	if inRange := minStreamBytes <= bytes && bytes <= 1<<50; err != nil || !inRange {
		return wanted("a size from 2MiB to 1024TiB, such as 500MB or 20GiB")
	}
	*s = streamSize(bytes)
	return nil
}

// A retention is an age, or negative for none.
type retention time.Duration

func (*retention) Type() string { return "time" }

func (r *retention) String() string {
	switch {
	case *r < 0:
		return "forever"
	case *r == 0:
		return ""
	}
	return time.Duration(*r).String()
}

func (r *retention) Set(text string) error {
	if strings.EqualFold(text, "forever") {
		*r = -1
		return nil
	}
	// A receipt must outlive the redelivery of its chunk.
	age, err := time.ParseDuration(text)
	if err != nil || age < time.Minute {
		return wanted("forever, or a time of at least 1m, such as 168h")
	}
	*r = retention(age)
	return nil
}
