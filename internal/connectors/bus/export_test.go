package bus

import (
	"context"

	"github.com/motifwatch/motifwatch/connectors"
)

// OpenSource returns a worker's source, and the function that closes it.
func (c *Conn) OpenSource(ctx context.Context, overlap int) (connectors.Source, func(), error) {
	commits := c.startCommitter(ctx, func(err error) { panic(err) })
	s, err := c.openSource(ctx, "panel", commits, WorkOptions{overlap: overlap})
	if err != nil {
		return nil, nil, err
	}
	return s, func() { commits.close(); s.close() }, nil
}
