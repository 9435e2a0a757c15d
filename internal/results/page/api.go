package page

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus/worker"
	"github.com/motifwatch/motifwatch/internal/results/alerts"
	"github.com/motifwatch/motifwatch/internal/results/counts"
)

const (
	shownAlerts     = 5
	shownRejections = 5
	mostColumns     = 100
)

// answer makes a route that replies with JSON.
func answer[T any](s *Server, view func(*workerState, context.Context, url.Values) (T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var reply T
		ok := s.ask(w, r, func(ctx context.Context, at *workerState) (err error) {
			reply, err = view(at, ctx, r.URL.Query())
			return err
		})
		if ok {
			w.Header().Set("Content-Type", "application/json")
			_ = json.NewEncoder(w).Encode(reply) // It fails only if the browser has gone.
		}
	}
}

// number reads a parameter, which is 0 if it is missing or wrong.
func number(query url.Values, name string, most uint64) uint64 {
	n, _ := strconv.ParseUint(query.Get(name), 10, 64)
	return min(n, most)
}

// runIn returns the run that a query names, or nil for the latest. The empty name is a run too.
func runIn(query url.Values) *string {
	if !query.Has("run") {
		return nil
	}
	return new(query.Get("run"))
}

type runView struct {
	counts.Summary
	Subject      string            `json:"subject"`
	Stalled      string            `json:"stalled"`
	Shortage     string            `json:"shortage"`
	Backlog      uint64            `json:"backlog"`
	BacklogBytes uint64            `json:"backlog_bytes"`
	Rejected     uint64            `json:"rejected"`
	Rejections   []rejectionView   `json:"rejections"`
	Rules        []alerts.Progress `json:"rules"`
	Alerts       []alertView       `json:"alerts"`
}

type rejectionView struct {
	Time   time.Time `json:"time"`
	Sample string    `json:"sample"`
	Cause  string    `json:"cause"`
}

type alertView struct {
	State         nats.AlertState `json:"state"`
	Time          time.Time       `json:"time"`
	Text          string          `json:"text"`
	Run           string          `json:"run"`
	Kind          nats.AlertKind  `json:"kind"`
	Contamination bool            `json:"contamination"`
}

func (w *workerState) run(ctx context.Context, query url.Values) (view runView, err error) {
	status, err := w.conn.Status(ctx)
	if err != nil {
		return view, err
	}
	view = runView{
		Summary: w.counts.Summary(runIn(query), status.Now), Subject: w.conn.Names().Prefix(), Rules: w.monitor.Progress(),
		Stalled: w.stalled(), Backlog: status.Backlog, BacklogBytes: status.BacklogBytes, Rejected: status.Rejected,
	}
	if w.Shortage != nil {
		view.Shortage = w.Shortage()
	}
	for i, rule := range view.Rules {
		view.Rules[i] = rule.In(view.Run)
	}
	view.Alerts, err = w.alerts.get(ctx)
	if err != nil {
		return view, err
	}
	view.Rejections, err = w.rejections.get(ctx)
	return view, err
}

func viewAlert(msg *jetstream.RawStreamMsg) (view alertView, ok bool) {
	err := json.Unmarshal(msg.Data, &view)
	return view, err == nil
}

func (w *workerState) viewRejection(msg *jetstream.RawStreamMsg) (rejectionView, bool) {
	rejection, ok := worker.ParseRejection(w.conn.Names(), msg)
	return rejectionView{rejection.Time, rejection.Sample, rejection.Cause}, ok
}
