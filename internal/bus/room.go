package bus

import (
	"context"
	"fmt"
	"strings"
)

// Remedy says how to make room for hits.
const Remedy = `to make room, list the runs with "motifwatch runs" and free one with "motifwatch runs remove RUN", or raise --max-hits-bytes`

// remedyFor returns a last clause for the message of a task that lacks room, if that is room for hits.
func (c *Conn) remedyFor(task string) string {
	if strings.HasSuffix(task, c.names.HitsStream()) {
		return "; " + Remedy
	}
	return ""
}

// HitsFill returns the share of its limit that the hits stream takes, and that limit. Both are 0 if it has none.
func (c *Conn) HitsFill(ctx context.Context) (share float64, limit int64, _ error) {
	hits, err := c.Stream(ctx, c.names.HitsStream())
	if err != nil || hits.CachedInfo().Config.MaxBytes <= 0 {
		return 0, 0, err
	}
	info := hits.CachedInfo()
	return float64(info.State.Bytes) / float64(info.Config.MaxBytes), info.Config.MaxBytes, nil
}

// Size writes "812 B" or "1.5 MiB".
func Size(bytes int64) string {
	if bytes < 1<<10 {
		return fmt.Sprintf("%d B", bytes)
	}
	size, prefixes := float64(bytes)/(1<<10), "KMGT"
	for size >= 1<<10 && len(prefixes) > 1 {
		size, prefixes = size/(1<<10), prefixes[1:]
	}
	return fmt.Sprintf("%.1f %ciB", size, prefixes[0])
}
