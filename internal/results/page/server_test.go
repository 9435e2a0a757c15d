package page

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/alerts"
	"github.com/motifwatch/motifwatch/internal/results/report"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/match/motif"
)

// A site is the page of a worker whose hits the test stores by hand.
type site struct {
	*testing.T
	conn    *bus.Conn
	url     string
	trouble atomic.Value
}

func startSite(t *testing.T, server *bustest.Server, token string, rules ...alerts.Rule) *site {
	matcher, err := match.Compile([]motif.Motif{
		{Name: "BC01", Sequence: "GAATTC"}, {Name: "MA0004.1", Sequence: "CACGTG"},
	}, match.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return startSiteOf(t, server, matcher, nil, token, rules...)
}

func startSiteOf(t *testing.T, server *bustest.Server, matcher *match.Matcher, sheet *samplesheet.Sheet, token string, rules ...alerts.Rule) *site {
	s := &site{T: t, conn: bustest.Connect(t, server.URL())}
	s.trouble.Store("")
	page, err := Start("127.0.0.1:0", token, func() string { return s.trouble.Load().(string) }, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { page.Close() })
	s.url = page.URL()
	s.await("healthz", 200, "ok")
	s.await("readyz", 503, "waiting for NATS")
	monitor := alerts.NewMonitor(s.conn, rules, tally.PanelOf(matcher), slog.New(slog.DiscardHandler))
	monitor.UseSheet(sheet)
	bustest.Background(t, monitor.Run)
	bustest.Background(t, func(ctx context.Context) error {
		return page.Show(ctx, s.conn, Search{Matcher: matcher, Panel: tally.PanelOf(matcher), Least: report.DefaultThresholds(), Sheet: sheet}, monitor)
	})
	s.await("readyz", 200, "ready")
	return s
}

func (s *site) get(path string, changes ...func(*http.Request)) (status int, body string) {
	s.Helper()
	request, err := http.NewRequestWithContext(s.Context(), http.MethodGet, s.url+path, nil)
	if err != nil {
		s.Fatal(err)
	}
	for _, change := range changes {
		change(request)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		s.Fatal(err)
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	if err != nil || response.Header.Get("Content-Security-Policy") != contentPolicy {
		s.Fatalf("%s: error %v, headers %v", path, err, response.Header)
	}
	return response.StatusCode, string(data)
}

func (s *site) await(path string, wantStatus int, wantText string) {
	s.Helper()
	bustest.Await(s, path+" says "+wantText, func() bool {
		status, body := s.get(path)
		return status == wantStatus && strings.Contains(body, wantText)
	})
}

func TestAccess(t *testing.T) {
	t.Parallel()
	server := bustest.Start(t)
	open, locked := startSite(t, server, ""), startSite(t, server, "s3cret")
	host := func(name string) func(*http.Request) { return func(r *http.Request) { r.Host = name } }
	authorization := func(value string) func(*http.Request) {
		return func(r *http.Request) { r.Header.Set("Authorization", value) }
	}
	for i, c := range []struct {
		site   *site
		change func(*http.Request)
		want   int
	}{
		{open, host("localhost:9000"), 200},
		{open, host("[::1]"), 200},
		{open, host("rebound.example:8480"), 403},
		{open, host("127.0.0.1.example"), 403},
		{locked, host("localhost"), 401},
		{locked, authorization("Bearer s3cre"), 401},
		{locked, authorization("Bearer s3cret"), 200},
		{locked, func(r *http.Request) { r.SetBasicAuth("anyone", "s3cret"); r.Host = "lab.example" }, 200},
	} {
		for _, path := range []string{"", "main.js", "api/run", "api/heatmap", "api/hits", "api/sites", "api/targets", "api/counts", "api/findings", "api/drawing", "metrics"} {
			if status, _ := c.site.get(path, c.change); status != c.want {
				t.Errorf("case %d, /%s: status %d, want %d", i, path, status, c.want)
			}
		}
	}
	if status, _ := locked.get("healthz"); status != http.StatusOK {
		t.Errorf("/healthz without the token: status %d", status)
	}
}

func TestListen(t *testing.T) {
	if _, err := listen(":0", false); !errors.Is(err, ErrExposed) {
		t.Errorf("every interface without a token: %v", err)
	}
	first, err := listen("127.0.0.1:0", false)
	if err != nil {
		t.Fatal(err)
	}
	defer first.Close()
	if _, err := listen(first.Addr().String(), false); err == nil {
		t.Error("an address that was asked for by name and is taken is no error")
	}
	second, err := listenOnFirst(first.Addr().String(), "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	second.Close()
}

func TestHealthAndMetricsFollowTheServer(t *testing.T) {
	t.Parallel()
	server := bustest.Start(t)
	s := startSite(t, server, "", alerts.Rule{Name: `a "rule"`, Motif: "*", MinReads: 1})
	bustest.StoreHits(t, s.conn, bustest.Hit("sample7", "BC01", "r"), bustest.Hit("sample8", "BC01", "r"))
	for _, line := range []string{"hits_total 2", "run_hits_total 2", "run_bases_total 6", "backlog_messages 0", `alerts_firing{rule="a \"rule\""} 2`} {
		s.await("metrics", 200, "\nmotifwatch_"+line+"\n")
	}
	if _, metrics := s.get("metrics"); strings.Contains(metrics, "sample7") || strings.Contains(metrics, "BC01") {
		t.Error("a name from the reads is a label")
	}

	server.Stop()
	s.await("readyz", 503, "lost its connection")
	s.await("api/run", 503, "lost its connection")
	s.await("metrics", 200, "\nmotifwatch_nats_up 0\n")
	s.await("healthz", 200, "ok")
	server.Restart()
	s.await("readyz", 200, "ready")
}

func TestHitsAreTheLatestThatPassTheFilter(t *testing.T) {
	t.Parallel()
	for name, start := range bustest.Versions(t) {
		t.Run(name, func(t *testing.T) { testHits(startSite(t, start(t), "")) })
	}
}

func testHits(s *site) {
	random := rand.New(rand.NewPCG(1, 2))
	all := []match.Hit{bustest.Hit("rare one", "MA0004.1", "first")}
	for i := range 3000 {
		all = append(all, bustest.Hit(fmt.Sprint("s", random.IntN(40)), []string{"BC01", "MA0004.1"}[random.IntN(20)/19], fmt.Sprint("r", i)))
	}
	for hits := range slices.Chunk(all, 700) {
		bustest.StoreHits(s, s.conn, hits...)
	}
	s.await("api/run", 200, `"hits":3001`)
	slices.Reverse(all)
	ask := func(query string) (view hitsView, hits []match.Hit) {
		if _, body := s.get("api/hits?" + query); json.Unmarshal([]byte(body), &view) != nil {
			s.Fatalf("%s: %s", query, body)
		}
		for _, stored := range view.Hits {
			hits = append(hits, stored.Hit)
		}
		return view, hits
	}
	for query, passes := range map[string]func(match.Hit) bool{
		"":                      func(match.Hit) bool { return true },
		"sample=s1":             func(h match.Hit) bool { return h.Sample == "s1" },
		"sample=RARE":           func(h match.Hit) bool { return h.Sample == "rare one" },
		"motif=MA0004.1":        func(h match.Hit) bool { return h.Motif == "MA0004.1" },
		"sample=s2&motif=ma":    func(h match.Hit) bool { return h.Sample == "s2" && h.Motif == "MA0004.1" },
		"record=r299&after=bad": func(h match.Hit) bool { return len(h.Record) == 5 && strings.HasPrefix(h.Record, "r299") },
	} {
		want := slices.DeleteFunc(slices.Clone(all), func(h match.Hit) bool { return !passes(h) })
		if view, got := ask(query); !slices.Equal(got, want[:min(len(want), mostHits)]) || view.Partial != strings.Contains(query, "record") {
			s.Errorf("%q: got %v, partial %v", query, got, view.Partial)
		}
	}
	view, _ := ask("")
	bustest.StoreHits(s, s.conn, all[7])
	if _, got := ask(fmt.Sprint("after=", view.Cursor)); !slices.Equal(got, all[7:8]) {
		s.Errorf("after the cursor, got %v", got)
	}
}
