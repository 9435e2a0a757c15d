package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/cpu"
)

// none fills a cell that has no measurement.
const none = "–"

func printHeader(out io.Writer, titles ...string) {
	fmt.Fprintln(out)
	printRow(out, titles...)
	fmt.Fprintf(out, "|%s\n", strings.Repeat("---|", len(titles)))
}

func printRow(out io.Writer, cells ...string) {
	fmt.Fprintf(out, "| %s |\n", strings.Join(cells, " | "))
}

// figure formats a measurement to three significant digits, or as a whole number if it has more.
// NaN stands for no measurement.
func figure(value float64, unit string) string {
	switch {
	case math.IsNaN(value):
		return none
	case value >= 99.95:
		return fmt.Sprintf("%.0f%s", value, unit)
	default:
		return fmt.Sprintf("%.3g%s", value, unit)
	}
}

// formatZ writes z as a user would type it.
func formatZ(z float64) string {
	if z > 1000 {
		return strings.NewReplacer("+0", "", "+", "").Replace(strconv.FormatFloat(z, 'e', -1, 64))
	}
	return fmt.Sprint(z)
}

func hardware() string {
	name := "Unknown processor"
	if info, err := os.ReadFile("/proc/cpuinfo"); err == nil {
		if found := regexp.MustCompile(`model name\s*: (.+)`).FindSubmatch(info); found != nil {
			name = string(found[1])
		}
	} else if brand, err := exec.Command("sysctl", "-n", "machdep.cpu.brand_string").Output(); err == nil {
		name = strings.TrimSpace(string(brand))
	}
	switch {
	case cpu.X86.HasAVX512F:
		name += " with AVX-512"
	case cpu.X86.HasAVX2:
		name += " with AVX2"
	}
	return fmt.Sprintf("%s, %d threads, %s/%s, %s", name, runtime.GOMAXPROCS(0), runtime.GOOS, runtime.GOARCH, runtime.Version())
}
