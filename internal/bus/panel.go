package bus

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

// A Seat is what the description of the workers' consumer says of their panel.
type Seat struct {
	// Panel is the fingerprint. Replaced is that of the previous panel, if there was one.
	Panel, Replaced string
	// Continued is the fingerprint that an earlier release gave to the same settings, if its workers had the seat.
	Continued string
}

const (
	panelLabel     = "motifwatch panel "
	continuesLabel = " continues "
	replacesLabel  = " replaces "
)

// String returns the description.
func (s Seat) String() string {
	text := panelLabel + s.Panel
	if s.Continued != "" {
		text += continuesLabel + s.Continued
	}
	if s.Replaced != "" {
		text += replacesLabel + s.Replaced
	}
	return text
}

// SeatOf undoes [Seat.String].
func SeatOf(info *jetstream.ConsumerInfo) (s Seat) {
	s.Panel, s.Replaced, _ = strings.Cut(strings.TrimPrefix(info.Config.Description, panelLabel), replacesLabel)
	s.Panel, s.Continued, _ = strings.Cut(s.Panel, continuesLabel)
	return s
}

const (
	searchesVersion = 1
	// maxSearches bounds the look-ups that each chunk costs.
	maxSearches = 32
)

// The workers have one list of searches, and scans that publish their hits another.
const (
	Workers = "workers"
	Scans   = "scans"
)

// Searches are the panels that have had their turn at the same chunks. They are stored as JSON among the cuts.
type Searches struct {
	Version int `json:"version"`
	// Panel is the fingerprint of the current one, with a suffix if its search leaves out hits.
	Panel string `json:"panel"`
	// IDs go into the ids of receipts, and have the current search first. A search's id is its panel's
	// fingerprint, unless the panel has had an earlier turn.
	IDs []string `json:"ids"`
}

// BeginSearch makes a panel the current one of the workers, or of scans, and returns their searches. Known names
// the panels of a release that kept no list, latest first. So does the last receipt.
func (c *Conn) BeginSearch(ctx context.Context, of, panel string, known ...string) (searches Searches, err error) {
	subject := c.searchesSubject(of)
	err = c.Retry(ctx, "note the panel in "+c.names.CutsStream(), func(ctx context.Context) error {
		stored, err := LastMessage(ctx, c.js, c.names.CutsStream(), subject)
		if err != nil {
			return err
		}
		if stored == nil {
			stored = new(jetstream.RawStreamMsg)
			searches, err = c.unlistedSearches(ctx, panel, known)
		} else if json.Unmarshal(stored.Data, &searches) != nil || searches.Version != searchesVersion || len(searches.IDs) == 0 {
			return Final(fmt.Errorf("message %d is not a list of searches of version %d", stored.Sequence, searchesVersion))
		} else if searches.Panel == panel {
			return nil
		}
		if err != nil {
			return err
		}
		id := panel
		if slices.Contains(searches.IDs, id) {
			id = naming.Digest(panel, searches.IDs[0])
		}
		searches = Searches{searchesVersion, panel, append([]string{id}, searches.IDs[:min(len(searches.IDs), maxSearches-1)]...)}
		data, err := json.Marshal(searches)
		if err != nil {
			return err
		}
		header := nats.Header{jetstream.ExpectedLastSubjSeqHeader: {strconv.FormatUint(stored.Sequence, 10)}}
		if _, err = Send(ctx, c.js, &nats.Msg{Subject: subject, Header: header, Data: data}); Overtaken(err) {
			return errRaced
		}
		return err
	})
	return searches, err
}

func (c *Conn) searchesSubject(of string) string { return c.names.Cut("searches-of-" + of) }

// CurrentSearch returns the id of the latest search to begin, or "".
func (c *Conn) CurrentSearch(ctx context.Context, of string) (string, error) {
	ids, err := c.SearchIDs(ctx, of)
	if len(ids) == 0 {
		return "", err
	}
	return ids[0], nil
}

// SearchIDs returns those of [Searches], if any are stored.
func (c *Conn) SearchIDs(ctx context.Context, of string) ([]string, error) {
	var searches Searches
	stored, err := LastMessage(ctx, c.js, c.names.CutsStream(), c.searchesSubject(of))
	if stored == nil || json.Unmarshal(stored.Data, &searches) != nil {
		return nil, err
	}
	return searches.IDs, nil
}

func (c *Conn) unlistedSearches(ctx context.Context, panel string, known []string) (searches Searches, _ error) {
	last, err := LastMessage(ctx, c.js, c.names.HitsStream(), c.names.Receipts())
	if last != nil {
		if receipt, err := ParseReceipt(last.Data); err == nil && !receipt.Listed {
			known = append(known, receipt.Panel)
		}
	}
	for _, id := range known {
		if id != "" && id != panel && !slices.Contains(searches.IDs, id) {
			searches.IDs = append(searches.IDs, id)
		}
	}
	return searches, err
}
