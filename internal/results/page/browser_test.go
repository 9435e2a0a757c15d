package page

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/results/alerts"
	"github.com/motifwatch/motifwatch/internal/results/tally"
)

// A tab is a page in a real Chromium.
type tab struct {
	*testing.T
	ctx context.Context
}

func openTab(t *testing.T) *tab {
	if testing.Short() {
		t.Skip("starts a browser")
	}
	t.Parallel()
	program, err := findChromium()
	if err != nil {
		t.Skip("needs chromium, chromium-browser or google-chrome on PATH")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*bustest.Patience)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.DisableGPU, chromedp.WSURLReadTimeout(bustest.Patience),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // It refuses to run as root otherwise.
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-sync", true), chromedp.Flag("disable-quic", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return &tab{t, ctx}
}

func findChromium() (path string, err error) {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err = exec.LookPath(name); err == nil {
			break
		}
	}
	return path, err
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

func (b *tab) evaluate(expression string) string {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if err != nil {
		b.Fatal(err)
	}
	return value
}

// sees waits until the visible elements that match a selector have the given texts, with "|" between them.
func (b *tab) sees(selector, want string) {
	b.Helper()
	var got string
	defer func() {
		if got != want {
			b.Logf("%s showed %q", selector, got)
		}
	}()
	bustest.Await(b, fmt.Sprintf("%s shows %q", selector, want), func() bool {
		got = b.evaluate(fmt.Sprintf(`[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent).join("|")`, selector))
		return got == want
	})
}

func TestPageInChromium(t *testing.T) {
	const markup = `<script>document.body.remove()</script><img src=x>`
	b := openTab(t)
	server := bustest.Start(t)
	s := startSite(t, server, "s3cret", alerts.Rule{Name: "present", Motif: "BC01", MinReads: 3})
	address := strings.Replace(s.url, "//", "//anyone:s3cret@", 1)
	b.do(chromedp.EmulateViewport(1280, 1000), chromedp.Navigate(address))
	b.sees("#status, #welcome h2, .badge", "Waiting for reads|Waiting for the first reads|Watching")

	t.Log("counts rise")
	gapped := bustest.Hit("barcode05", "BC01", markup)
	gapped.Pattern, gapped.Matched, gapped.Quality, gapped.CIGAR = "GARTTC", "GCAATA", `I"III$`, "1M1I3M1D1M"
	bustest.StoreHits(t, s.conn, gapped)
	b.sees("#hits, #grid td, #welcome h2", "1|1|")
	scored := bustest.Hit(markup, "MA0004.1", "r2")
	scored.Prob, scored.Score, scored.PValue = 0, 11.5, 2.5e-5
	bustest.StoreHits(t, s.conn, bustest.Hit("barcode05", "BC01", "r1"), scored)
	b.sees("#hits, #grid tbody th, #grid td", "3|"+markup+"||1|barcode05|2|")
	b.sees(".progress > :last-child", "2 / 3")
	b.sees("#hit-list summary > :nth-child(n+3)", "r2|p 2.5e-5|r1|0.50|"+markup+"|0.50")

	t.Log("a hit opens, and stays put while the alert fires")
	b.do(chromedp.Click("#hit-list details:last-child summary"))
	b.sees(".place:not(.labels)", "G|G40|-×C1|A|A40|R|A40|T|T40|T×-|C×A3")
	b.sees(".explanation p:first-of-type", "Agrees with the motif but for 1 doubtful call and 2 gaps. Probability 0.50. Fainter bases are less certain.")
	if colours := b.evaluate(`new Set([...document.querySelectorAll(".base")].map(e => getComputedStyle(e).backgroundColor)).size`); colours != "4" {
		t.Errorf("the bases have %s shades, want one for each quality and one for the gap", colours)
	}
	bustest.StoreHits(t, s.conn, bustest.Hit("barcode05", "BC01", "r3"))
	b.sees("#hits, .badge, #alert-list span", "4|Firing|present: BC01 is in 3 reads of sample barcode05.")
	b.sees("#recent-pause, #hit-list summary .muted", "Resume|r2|r1|"+markup)

	t.Log("after a reload, on a phone, the keyboard picks a cell")
	b.do(chromedp.EmulateViewport(360, 700), chromedp.Reload())
	b.sees("#hits, #grid td, .badge", "4||1|3||Firing")
	b.do(chromedp.Focus("#heatmap-motif"), chromedp.KeyEvent(kb.Tab+kb.ArrowDown+kb.Enter))
	b.sees("#hit-list summary .muted", "r3|r1|"+markup)
	if overflow := b.evaluate("document.documentElement.scrollWidth > innerWidth"); overflow != "false" {
		t.Error("the page is wider than the phone")
	}
	if made := b.evaluate(`document.querySelectorAll("main script, main img").length`); made != "0" {
		t.Errorf("names became %s elements", made)
	}

	t.Log("NATS goes and comes back")
	server.Stop()
	b.sees("#status, #hits", "Disconnected|4")
	server.Restart()
	bustest.StoreHits(t, s.conn, scored)
	b.sees("#status, #outage, #hits", "Live|5")
}

// search stores the hits of reads that each have one sequence.
func (s *site) search(matcher *match.Matcher, run, sample string, reads map[string]int) {
	var fastq strings.Builder
	for sequence, count := range reads {
		for i := range count {
			fmt.Fprintf(&fastq, "@%s%d runid=%s\n%s\n+\n%s\n", sequence, i, run, sequence, strings.Repeat("5", len(sequence)))
		}
	}
	reader := stream.NewReader(strings.NewReader(fastq.String()), run+sample, stream.Options{})
	defer reader.Close()
	source := connectors.NewSource(window.NewChunker(reader, window.Options{Sample: sample, FixedSample: true, Overlap: matcher.Overlap()}))
	sink, err := commit.NewSink(s.Context(), s.conn, commit.PanelOf(matcher, tally.KeepAll), func(*window.Chunk) string { return rand.Text() })
	if err != nil {
		s.Fatal(err)
	}
	if err := connectors.Run(s.Context(), source, matcher, sink, connectors.Options{}); err != nil {
		s.Fatal(err)
	}
}

func TestSitesTargetsAndRunsInChromium(t *testing.T) {
	const ref, alt, marker = "GATTACAGGCTAGCTTAGGCATCGATTGACC", "GATTACAGGCTAGCTAAGGCATCGATTGACC", "TTGACGGATCCATGCAAGTCCGTAGCTAGGA"
	b := openTab(t)
	matcher, err := match.Compile([]motif.Motif{
		{Name: "crt_ref", Sequence: ref, Site: "crt", Allele: true}, {Name: "crt_alt", Sequence: alt, Site: "crt", Allele: true},
		{Name: "m1", Sequence: marker, Target: "<b>virus"}, {Name: "m2", Sequence: "CCATGGTTAACGTACGGATATCCGGTTAAGC", Target: "<b>virus"},
	}, match.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s := startSiteOf(t, bustest.Start(t), matcher, nil, "")
	s.search(matcher, "monday", "=cmd", map[string]int{ref: 30, alt: 10})
	s.search(matcher, "monday", "blank", map[string]int{marker: 12})
	b.do(chromedp.EmulateViewport(1280, 1400), chromedp.Navigate(s.url))
	b.sees("#sites-grid tbody td", "alt25%10 of 40 reads|not covered0 reads")
	b.sees("#targets-grid thead th, #targets-grid tbody td", "Sample|<b>virus|not found0 of 2 markers|found12 reads1 of 2 markers")

	b.sees("#finding-list button", "crt_alt 25%|covered|<b>virus 12 reads|not covered: 1 site")

	t.Log("a cell lists its hits, and a hit shows its rival")
	b.do(chromedp.Click("#sites-grid td.found"))
	b.sees("#hit-list details:first-child summary > :nth-child(-n+2)", "=cmd|crt_alt")
	b.do(chromedp.Click("#hit-list details:first-child summary"))
	bustest.Await(t, "the rival is shown", func() bool {
		return strings.Contains(b.evaluate(`document.querySelector("#hit-list details[open]")?.textContent`), "crt_ref")
	})

	t.Log("the page moves on to a new run, and the chooser goes back")
	s.search(matcher, "tuesday", "=cmd", map[string]int{ref: 20})
	b.sees("#reads, #sites-grid tbody td", "20|alt0%0 of 20 reads")
	b.do(chromedp.Focus("#run"), chromedp.KeyEvent(kb.ArrowDown))
	b.sees("#reads, #sites-grid td.found", "52|alt25%10 of 40 reads")
	s.await(b.evaluate(`document.getElementById("download").getAttribute("href")`), 200, "\nmonday\t'=cmd\tcrt_alt\t10\tcrt\t40\t0.25\t")

	s.trouble.Store("the disk is full")
	b.sees("#status, #outage", "Stalled|The search has stalled, and no alert can be raised: the disk is full.")
}
