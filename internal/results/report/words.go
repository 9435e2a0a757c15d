package report

import (
	"fmt"
	"strings"
)

// Purpose is said wherever results are shown to people.
const Purpose = "These results are for research, and are not validated for diagnosis."

// counted gives "1 read" or "12 reads".
func counted[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// listed joins the first of so many names, and counts the rest.
func listed(names []string, all, most int) string {
	names = names[:min(len(names), most)]
	if len(names) < all {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), all-len(names))
	}
	return strings.Join(names, ", ")
}

// Percent writes a share as 98% or 0.4%. It gives 0% and 100% only for none and all.
func Percent(share float64) string {
	percent := 100 * share
	switch {
	case percent < 1e-9 || percent > 100-1e-9:
		return fmt.Sprintf("%.0f%%", percent)
	case percent < 0.05:
		return "<0.1%"
	case percent > 99.9:
		return "99.9%"
	case percent < 9.95 || percent > 99:
		return fmt.Sprintf("%.1f%%", percent)
	default:
		return fmt.Sprintf("%.0f%%", percent)
	}
}

// depth writes a mean depth as 0.042, 3.1 or 1250.
func depth(reads float64) string {
	if reads >= 10 {
		return fmt.Sprintf("%.0f", reads)
	}
	return fmt.Sprintf("%.2g", reads)
}

// identity keeps a decimal, since a relative may differ from a target by a point or two.
func identity(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

// ShortRun cuts a nanopore run id to the eight digits by which MinKNOW's files and folders go. Other names stay whole.
func ShortRun(run string) string {
	if len(run) >= 32 && strings.Trim(run, "0123456789abcdef-") == "" {
		return run[:8]
	}
	return run
}
