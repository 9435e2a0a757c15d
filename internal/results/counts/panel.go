package counts

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"slices"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/checkpoint"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// A stored panel is one line of JSON, in a checkpoint that is named after its fingerprint.
// It has version 2 if it places reads, since earlier releases could not count those.
type storedPanel struct {
	Version int `json:"version"`
	tally.Panel
	Placed *storedLayout `json:"layout,omitempty"`
}

func stored(p tally.Panel) storedPanel {
	if p.Layout == nil {
		return storedPanel{1, p, nil}
	}
	layout, alleles := packLayout(p.Layout.Description()), allelesOf(p.Layout.Description())
	layout.Alleles = slices.Equal(alleles, p.Motifs[:min(len(alleles), len(p.Motifs))])
	if layout.Alleles {
		p.Motifs = p.Motifs[len(alleles):]
	}
	return storedPanel{2, p, layout}
}

func panelSlot(conn *bus.Conn, fingerprint string, log *slog.Logger) *checkpoint.Slot {
	return checkpoint.New(conn, "panel."+naming.Token(fingerprint), log)
}

// StorePanel keeps a panel, so that its hits can be counted without the motif files. The search does not need that, so a failure is only logged.
func StorePanel(ctx context.Context, conn *bus.Conn, p tally.Panel, log *slog.Logger) {
	err := panelSlot(conn, p.Fingerprint, log).Save(ctx, func(out *json.Encoder) error { return out.Encode(stored(p)) })
	if err != nil && ctx.Err() == nil {
		log.Warn("cannot store the list of motifs, so count --nats must be given them", "error", err)
	}
}

// LoadPanel returns the stored panel with a fingerprint, which has no motifs if none is stored.
func LoadPanel(ctx context.Context, conn *bus.Conn, fingerprint string, log *slog.Logger) tally.Panel {
	panel := tally.Panel{Fingerprint: fingerprint}
	panelSlot(conn, fingerprint, log).Load(ctx, func(in *json.Decoder) error { return restorePanel(in, &panel) })
	return panel
}

func restorePanel(in *json.Decoder, panel *tally.Panel) (err error) {
	var s storedPanel
	if err := in.Decode(&s); err != nil {
		return err
	}
	if s.Version != 1 && s.Version != 2 {
		return fmt.Errorf("it has version %d, and this motifwatch reads up to version 2", s.Version)
	}
	if s.Placed != nil {
		s.Layout, err = s.Placed.unpack()
		if err != nil {
			return err
		}
		if s.Placed.Alleles {
			s.Motifs = append(allelesOf(s.Layout.Description()), s.Motifs...)
		}
	}
	*panel = s.Panel
	return nil
}
