// Bench measures motifwatch on this machine and prints Markdown tables.
//
//	go run ./tools/bench [flags] [peers|sweep|grid|hard|choose-z]
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
)

const usage = `Usage: go run ./tools/bench [flags] [mode]

Modes:
  peers     whole commands beside the other tools that are installed (the default)
  sweep     every engine over motif length and z, in process, with a plot
  grid      gapped search over panel size, motif length and z, in process
  hard      inputs that defeat filters, at one and ten times the size
  choose-z  planted motifs found, and chance hits, against z

Flags:
`

type settings struct {
	mbase             float64
	runs              int
	rows              string
	reads, motifs     string
	folder            string
	binary            string
	plot              string
	readLength, panel int
}

// bases returns the size of a simulated input, given a mode's default in Mbase.
func (s *settings) bases(mbase float64) int {
	return int(cmp.Or(s.mbase, mbase) * 1e6)
}

var modes = map[string]func(context.Context, *settings, io.Writer) error{
	"peers":    comparePeers,
	"sweep":    sweep,
	"grid":     timeGrid,
	"hard":     timeHardInputs,
	"choose-z": chooseZ,
}

var errUsage = errors.New("bad usage")

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		if errors.Is(err, errUsage) {
			os.Exit(2)
		}
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	if len(args) > 1 && args[0] == probeMode {
		return runProbe(ctx, args[1:], out)
	}
	var s settings
	flags := s.flags()
	_ = flags.Parse(args) // exits on an error
	mode := cmp.Or(flags.Arg(0), "peers")
	if flags.NArg() > 0 {
		_ = flags.Parse(flags.Args()[1:]) // flags may follow the mode too
	}
	if modes[mode] == nil || flags.NArg() > 0 {
		return fmt.Errorf("%w: name one mode of peers, sweep, grid, hard and choose-z", errUsage)
	}
	if !(s.mbase >= 0) || s.runs < 1 || s.readLength < sweepLengths[0] {
		return fmt.Errorf("%w: -mbase and -runs must be positive, and -read-length at least %d", errUsage, sweepLengths[0])
	}
	return modes[mode](ctx, &s, out)
}

func (s *settings) flags() *flag.FlagSet {
	flags := flag.NewFlagSet("bench", flag.ExitOnError)
	flags.Float64Var(&s.mbase, "mbase", 0, "size of the simulated input (default: peers 100, sweep and grid 1, hard 5, choose-z 4)")
	flags.IntVar(&s.runs, "runs", 5, "the most times to repeat a timing")
	flags.StringVar(&s.rows, "rows", "", "peers, grid, hard: comma-separated `names` of the rows to run (default: all)")
	flags.StringVar(&s.reads, "reads", "", "peers: your own `file` of reads, in place of simulated ones")
	flags.StringVar(&s.motifs, "motifs", "", "peers: your own `file` of motifs, in place of simulated ones")
	flags.StringVar(&s.folder, "dir", "", "peers, hard: keep the inputs in this `folder` and reuse them (default: a temporary one)")
	flags.StringVar(&s.binary, "bin", "", "peers, hard: time this `binary` (default: build one)")
	flags.StringVar(&s.plot, "plot", "sweep.svg", "sweep: the `file` to write the plot to")
	flags.IntVar(&s.readLength, "read-length", 5000, "sweep: `bases` in each read; longer motifs are left out")
	flags.IntVar(&s.panel, "panel", 100_000, "grid: the most `motifs`")
	flags.Usage = func() {
		fmt.Fprint(flags.Output(), usage)
		flags.PrintDefaults()
	}
	return flags
}

// selectRows returns the rows that a comma-separated list names, or all for an empty list.
func selectRows[Row any](rows []Row, nameOf func(Row) string, list string) ([]Row, error) {
	if list == "" {
		return rows, nil
	}
	var names []string
	for _, row := range rows {
		names = append(names, nameOf(row))
	}
	var selected []Row
	for name := range strings.SplitSeq(list, ",") {
		i := slices.Index(names, name)
		if i < 0 {
			return nil, fmt.Errorf("%w: no row %q: choose from %s", errUsage, name, strings.Join(names, ", "))
		}
		selected = append(selected, rows[i])
	}
	return selected, nil
}
