package nats

import (
	"cmp"
	"context"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/window"
)

// PublishOptions adjust [Bus.Publish].
type PublishOptions struct {
	// Overlap is how many positions a segment of a long record repeats. It must be at least the workers'
	// [match.Matcher.Overlap], or they reject the chunk. The default is 4,096, and negative means none.
	Overlap int
	// Resend sends even the chunks that were sent before. Those whose hits are stored still add none.
	Resend bool
	// Following says that the source watches files, whose chunks may interleave.
	Following bool
}

// Window returns the options with which to open the source. Its Size and Sample may be changed.
func (o PublishOptions) Window() window.Options {
	return publish.Window(max(cmp.Or(o.Overlap, publish.DefaultOverlap), 0))
}

// Published counts what [Bus.Publish] did.
type Published struct {
	// Chunks were sent, with so many Bases and Records. Skipped chunks had been sent before.
	Chunks, Skipped, Bases, Records int64
}

// Publish feeds a source to the workers, and returns once the queue has all of it. Open the source with
// [PublishOptions.Window]. What was published before is passed over, so it is safe to call again after
// a crash, or on a file that has grown.
func (b *Bus) Publish(ctx context.Context, source connectors.Source, o PublishOptions) (Published, error) {
	o.Overlap = o.Window().Overlap
	totals, err := publish.Run(ctx, b.conn(), source, publish.Options(o))
	return Published(totals), err
}
