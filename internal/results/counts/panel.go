package counts

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/checkpoint"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/match"
)

// A stored panel is one line of JSON, in a checkpoint that is named after its fingerprint.
const panelVersion = 1

// A Motif is what counting needs to know of a motif.
type Motif struct {
	Name string `json:"name"`
	// Competes says that the motif has a site, whose name may be empty.
	Competes bool   `json:"competes,omitempty"`
	Site     string `json:"site,omitempty"`
	Allele   bool   `json:"allele,omitempty"`
	Target   string `json:"target,omitempty"`
	ByPValue bool   `json:"by_pvalue,omitempty"`
}

// MotifOf returns what a hit tells of its motif.
func MotifOf(hit *match.Hit) Motif {
	allele := hit.Site != "" && strings.HasPrefix(hit.Motif, hit.Site+"_")
	return Motif{Name: hit.Motif, Competes: hit.Confidence > 0, Site: hit.Site, Allele: allele, Target: hit.Target, ByPValue: hit.ByPValue()}
}

// A Panel is the motifs of one search, in order.
type Panel struct {
	Fingerprint string  `json:"fingerprint"`
	Motifs      []Motif `json:"motifs"`
}

// PanelOf describes a matcher's motifs.
func PanelOf(m *match.Matcher) Panel {
	panel := Panel{Fingerprint: m.Fingerprint(), Motifs: make([]Motif, len(m.Motifs()))}
	for i, motif := range m.Motifs() {
		panel.Motifs[i] = Motif{Name: motif.Name, Competes: m.Competes(i), Allele: motif.Allele, Target: motif.Target, ByPValue: m.ByPValue(i)}
		if m.Competes(i) {
			panel.Motifs[i].Site = motif.Site
		}
	}
	return panel
}

type storedPanel struct {
	Version int `json:"version"`
	Panel
}

func panelSlot(conn *bus.Conn, fingerprint string, log *slog.Logger) *checkpoint.Slot {
	return checkpoint.New(conn, "panel."+naming.Token(fingerprint), log)
}

// Store keeps the panel, so that its hits can be counted without the motif files. The search does not need that, so a failure is only logged.
func (p Panel) Store(ctx context.Context, conn *bus.Conn, log *slog.Logger) {
	err := panelSlot(conn, p.Fingerprint, log).Save(ctx, func(out *json.Encoder) error { return out.Encode(storedPanel{panelVersion, p}) })
	if err != nil && ctx.Err() == nil {
		log.Warn("cannot store the list of motifs, so count --nats must be given them", "error", err)
	}
}

// LoadPanel returns the stored panel with a fingerprint, which has no motifs if none is stored.
func LoadPanel(ctx context.Context, conn *bus.Conn, fingerprint string, log *slog.Logger) Panel {
	panel := Panel{Fingerprint: fingerprint}
	panelSlot(conn, fingerprint, log).Load(ctx, panel.restore)
	return panel
}

func (p *Panel) restore(in *json.Decoder) error {
	var stored storedPanel
	if err := in.Decode(&stored); err != nil {
		return err
	}
	if stored.Version != panelVersion {
		return fmt.Errorf("it has version %d, and this motifwatch reads version %d", stored.Version, panelVersion)
	}
	*p = stored.Panel
	return nil
}
