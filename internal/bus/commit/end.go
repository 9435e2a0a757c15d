package commit

import (
	"context"
	"encoding/json"

	"github.com/motifwatch/motifwatch/internal/bus"
)

// StoreEnd stores, once for each id, the receipt that marks the end of a run. Earlier releases take it for a chunk without reads.
func StoreEnd(ctx context.Context, c *bus.Conn, id string, end bus.RunEnd) (err error) {
	p := &piece{receipt: bus.Receipt{Version: bus.ReceiptVersion, Chunk: id, Last: true, Samples: []bus.SampleCount{}, Listed: true, End: &end}}
	p.id = p.receipt.ID()
	p.data, err = json.Marshal(&p.receipt)
	if err != nil {
		return err
	}
	s := newStore(c)
	return c.Insist(ctx, "store the end of a run in "+c.Names().HitsStream(), func(ctx context.Context) error {
		_, err := s.storeOnce(ctx, p)
		return err
	})
}
