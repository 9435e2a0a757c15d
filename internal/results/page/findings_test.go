package page

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/alerts"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/service/panel"
)

func TestFindingsInChromium(t *testing.T) {
	b := openTab(t)
	random, folder := rand.New(rand.NewPCG(4, 5)), t.TempDir()
	bases := func(n int) string {
		letters := make([]byte, n)
		for i := range letters {
			letters[i] = "ACGT"[random.IntN(4)]
		}
		return string(letters)
	}
	file := func(name, text string) string {
		path := filepath.Join(folder, name)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	left, right, virus := bases(100), bases(100), bases(1000)
	matcher, err := panel.Compile(t.Context(), &config.Search{
		Reference: file("genes.fa", fmt.Sprintf(">crt\n%sA%s\n>dhfr\n%sC%s\n", left, right, bases(100), bases(100))),
		Variants:  file("sites.tsv", "CHROM\tPOS\tID\tREF\tALT\ncrt\t101\tcrt_K76T\tA\tC\ndhfr\t101\tdhfr_N51I\tC\tT\n"),
		Targets:   []config.Target{{Name: "<b>virus", File: file("virus.fa", ">genome\n"+virus+"\n")}},
	}, false, func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	sheet, err := samplesheet.Open(file("sheet.csv", "barcode,alias,type\nbarcode01,water,no_template_control\n"), func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	s := startSiteOf(t, bustest.Start(t), matcher, sheet, "",
		alerts.Rule{Name: "hit", When: config.WhenFound, MinReads: 10}, alerts.Rule{Name: "enough", When: config.WhenCovered, MinReads: 10},
		alerts.Rule{Name: "done", When: config.WhenRunEnded, MinReads: 10})
	s.search(matcher, "monday", "patient", map[string]int{left + "C" + right: 12, virus[:200]: 20})
	b.do(chromedp.EmulateViewport(360, 700), chromedp.Navigate(s.url))
	b.sees("#finding-list button, #warnings p, #purpose", report.Purpose+"|crt_K76T_alt 100%|<b>virus (partial: 20 reads)|not covered: 1 of 2 sites")

	t.Log("an allele shows its reads, a target its depth, and the gaps their names")
	b.do(chromedp.Click(".chip.found"))
	b.sees(".pile .mark", "A|C|C|C|C|C|C|C|C|C|C|C|C|C")
	b.sees(".pile tr:last-child td", left[85:]+"C"+right[:15])
	if b.evaluate("document.documentElement.scrollWidth > innerWidth") != "false" {
		t.Error("the page is wider than the phone")
	}
	b.do(chromedp.KeyEvent(kb.Tab + kb.Enter))
	b.sees(".detail .warning, .detail figcaption span", "If all of it were there, these reads would cover nearly all of it. "+
		"They may come from a fragment or a look-alike.|1|Depth along genome, up to 20|1,000")
	if width := b.evaluate(`document.querySelector(".depth path").getAttribute("d")`); width != "M0 50H0V0H40V50H200V50Z" {
		t.Errorf("the plot is %s, want the first fifth filled", width)
	}
	b.do(chromedp.KeyEvent(kb.Tab + kb.Enter))
	b.sees(".detail h3, .detail p:not(.muted)", "Not covered: 1 of 2 sites|dhfr_N51I")

	t.Log("a finding in a negative control comes first, and casts doubt on the patient's")
	s.search(matcher, "monday", "water", map[string]int{left + "C" + right: 10})
	b.sees("#warnings p", "Contamination: the no-template control water has crt_K76T_alt. The same findings in the run's other samples may be false.")
	b.sees(".who b, .who .badge, .chip.found", "water|no-template control: contamination|crt_K76T_alt 100%|patient|crt_K76T_alt 100% also in a negative control")

	b.do(chromedp.Focus("#findings-text"), chromedp.KeyEvent("VIR"))
	b.sees(".who b, .what b", "patient|<b>virus")

	t.Log("the run ends, and late reads open it again")
	if err := commit.StoreEnd(t.Context(), s.conn, "end", bus.RunEnd{Run: "monday", Faults: []string{"a.fq is cut short"}}); err != nil {
		t.Fatal(err)
	}
	b.sees("#status, #caveat, #rules .badge", "Run ended|Some of the run's reads are missing: a.fq is cut short.|2 found|Ended|Watching")
	if got := b.evaluate(`document.title + document.querySelectorAll("#alert-list .contamination").length`); got != "(2) motifwatch2" {
		t.Errorf("the title and the number of alerts about contamination are %q", got)
	}
	s.search(matcher, "monday", "late", map[string]int{virus: 1})
	b.sees("#findings-title, #caveat", "What is in each sample so far")
}
