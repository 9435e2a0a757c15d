// Package page serves the live page and its data, Prometheus metrics, and health checks.
package page

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"io"
	"io/fs"
	"log/slog"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/results/alerts"
	"github.com/motifwatch/motifwatch/internal/results/counts"
	"github.com/motifwatch/motifwatch/internal/results/tally"
	"github.com/motifwatch/motifwatch/match"
)

//go:embed static
var static embed.FS

const (
	// A request that needs NATS is answered within this time, one way or the other.
	askTimeout = 4 * time.Second
	// clientTimeout bounds how long a slow client holds a connection.
	clientTimeout = 30 * time.Second
)

// A Server answers from the moment that it starts, so that a worker which still waits for NATS is seen to be alive.
type Server struct {
	url     string
	http    *http.Server
	log     *slog.Logger
	trouble func() string
	worker  atomic.Pointer[workerState] // nil unless Show is running
}

// A Search is what a worker looks for, and how it judges that.
type Search struct {
	Matcher *match.Matcher
	Panel   tally.Panel
	Least   tally.Thresholds
	// Sheet may be nil.
	Sheet *samplesheet.Sheet
	// Shortage, if set, says that the store is nearly full, or returns "".
	Shortage func() string
}

// A workerState is what the page shows.
type workerState struct {
	Search
	conn       *bus.Conn
	monitor    *alerts.Monitor
	stalled    func() string
	counts     *counts.Live
	results    resultCache
	alerts     latest[alertView]
	rejections latest[rejectionView]
}

// Start listens on a host:port, or on [Auto]. A token is demanded of every request
// but the health checks, and without one the address must be on loopback.
// Trouble says why nothing is being stored, or returns "".
func Start(address, token string, trouble func() string, log *slog.Logger) (*Server, error) {
	page, err := fs.Sub(static, "static")
	if err != nil {
		return nil, err
	}
	listener, err := listen(address, token != "")
	if err != nil {
		return nil, err
	}
	s := &Server{url: urlOf(listener), trouble: trouble, log: log}
	s.http = &http.Server{
		Handler: s.routes(page, token), ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelWarn),
		ReadTimeout: clientTimeout, WriteTimeout: clientTimeout, MaxHeaderBytes: 64 << 10,
	}
	go func() {
		if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error("the live page has stopped", "error", err)
		}
	}()
	return s, nil
}

// URL returns the address at which a browser on this machine finds the page.
func (s *Server) URL() string { return s.url }

// Close stops listening and drops every connection.
func (s *Server) Close() error { return s.http.Close() }

// Show makes the server ready, and has it show the hits of a search until ctx ends.
func (s *Server) Show(ctx context.Context, conn *bus.Conn, search Search, monitor *alerts.Monitor) error {
	w := &workerState{Search: search, conn: conn, monitor: monitor, stalled: s.stalled, counts: counts.NewLive(search.Panel)}
	w.alerts = latest[alertView]{conn: conn, stream: conn.Names().AlertsStream(), most: shownAlerts, view: viewAlert}
	w.rejections = latest[rejectionView]{conn: conn, stream: conn.Names().RejectedStream(), most: shownRejections, view: w.viewRejection}
	s.worker.Store(w)
	defer s.worker.Store(nil)
	return w.counts.Run(ctx, conn, s.log)
}

func (s *Server) routes(page fs.FS, token string) http.Handler {
	guarded := http.NewServeMux()
	guarded.Handle("GET /", http.FileServerFS(page))
	guarded.Handle("GET /api/run", answer(s, (*workerState).run))
	guarded.Handle("GET /api/findings", answer(s, (*workerState).findings))
	guarded.Handle("GET /api/drawing", answer(s, (*workerState).drawing))
	guarded.Handle("GET /api/heatmap", answer(s, (*workerState).heatmap))
	guarded.Handle("GET /api/sites", answer(s, grid(tally.BySite)))
	guarded.Handle("GET /api/targets", answer(s, grid(tally.ByTarget)))
	guarded.HandleFunc("GET /api/counts", s.download)
	guarded.Handle("GET /api/rivals", answer(s, (*workerState).rivals))
	guarded.Handle("GET /api/hits", answer(s, (*workerState).hits))
	guarded.Handle("GET /metrics", s.metrics())

	all := http.NewServeMux()
	all.Handle("/", guard(token, guarded))
	all.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") })
	all.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		if trouble := s.stalled(); trouble != "" {
			http.Error(w, trouble, http.StatusServiceUnavailable)
			return
		}
		ready := s.ask(w, r, func(ctx context.Context, at *workerState) error {
			_, err := at.conn.Status(ctx)
			return err
		})
		if ready {
			_, _ = io.WriteString(w, "ready\n")
		}
	})
	return withPolicy(all)
}

// stalled returns a sentence, or "" if all is well.
func (s *Server) stalled() string {
	if trouble := s.trouble(); trouble != "" {
		return "The search has stalled, and no alert can be raised: " + trouble + "."
	}
	return ""
}

// ask runs a question that needs NATS. If that fails, it replies with a sentence that says why.
func (s *Server) ask(w http.ResponseWriter, r *http.Request, question func(context.Context, *workerState) error) (ok bool) {
	ctx, cancel := context.WithTimeout(r.Context(), askTimeout)
	defer cancel()
	var reason string
	if at := s.worker.Load(); at == nil {
		reason = "motifwatch is waiting for NATS, or stopping."
	} else if !at.conn.NATS().IsConnected() {
		reason = "motifwatch has lost its connection to NATS."
	} else if err := question(ctx, at); err != nil {
		s.log.Debug("cannot answer a request", "error", err, "path", r.URL.Path)
		reason = "JetStream is not answering."
	} else {
		return true
	}
	http.Error(w, cmp.Or(s.stalled(), reason), http.StatusServiceUnavailable)
	return false
}
