package page

import (
	"context"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/motifwatch/motifwatch/internal/bus/relay"
)

func (s *Server) metrics() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{s}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// A collector reads its figures when it is scraped. Its only label that varies is the
// rule, so the configuration bounds the number of series whatever the reads hold.
type collector struct{ server *Server }

// Describe sends nothing, which lets Collect leave out what NATS cannot tell it.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	m, up := emitter(out), 0.0
	if w := c.server.worker.Load(); w != nil {
		w.emitCounts(m)
		if w.emitStatus(m) {
			up = 1
		}
	}
	m.gauge("nats_up", "1 if JetStream answers, else 0.", up, nil)
	stalled := 0.0
	if c.server.trouble() != "" {
		stalled = 1
	}
	m.gauge("stalled", "1 while hits or alerts cannot be stored, as on a full disk, else 0.", stalled, nil)
}

func (w *workerState) emitCounts(m emitter) {
	own := w.conn.Counters()
	m.counter("chunks_total", "Chunks that this worker has searched and stored.", float64(own.Chunks.Load()), nil)
	m.counter("bases_total", "Bases that this worker has searched.", float64(own.Bases.Load()), nil)
	m.counter("hits_total", "Hits that this worker has stored.", float64(own.Hits.Load()), nil)
	m.counter("rejected_total", "Messages that this worker could not read.", float64(own.Rejected.Load()), nil)

	run := w.counts.Totals()
	m.counter("run_reads_total", "Reads that all workers have searched.", float64(run.Reads), nil)
	m.counter("run_bases_total", "Bases that all workers have searched.", float64(run.Bases), nil)
	m.counter("run_hits_total", "Hits that all workers have stored.", float64(run.Hits), nil)

	for _, p := range w.monitor.Progress() {
		rule := prometheus.Labels{"rule": p.Name}
		m.gauge("alerts_firing", "Alerts that have fired and not resolved.", float64(p.Firing), rule)
		m.counter("alert_reads_forgotten_total", "Reads that the rule had no room to count.", float64(p.Forgotten), rule)
		m.counter("webhook_delivered_total", "Alerts that this worker has posted.", float64(p.Webhook.Delivered), rule)
		m.counter("webhook_failures_total", "Attempts of this worker to post an alert that failed.", float64(p.Webhook.Failed), rule)
		m.counter("webhook_dropped_total", "Alerts that this worker gave up posting.", float64(p.Webhook.Dropped), rule)
	}
}

// emitStatus reports whether JetStream answered.
func (w *workerState) emitStatus(m emitter) bool {
	ctx, cancel := context.WithTimeout(context.Background(), askTimeout)
	defer cancel()
	status, err := w.conn.Status(ctx)
	if err != nil {
		return false
	}
	m.gauge("backlog_messages", "Messages of reads that are waiting or being searched.", float64(status.Backlog), nil)
	m.gauge("backlog_bytes", "Size of the backlog.", float64(status.BacklogBytes), nil)
	m.gauge("rejected_messages", "Messages in the rejected stream.", float64(status.Rejected), nil)
	if !status.LastRead.IsZero() {
		m.gauge("last_read_timestamp_seconds", "When reads last came.", float64(status.LastRead.UnixMilli())/1000, nil)
	}
	w.emitRelay(ctx, m)
	return true
}

func (w *workerState) emitRelay(ctx context.Context, m emitter) {
	if w.conn.Relay() == "" {
		return
	}
	status, err := relay.StatusOf(ctx, w.conn, w.conn.Relay())
	if err != nil {
		return
	}
	m.gauge("relay_lag_hits", "Hits that the relay has yet to deal with.", float64(status.Lag), nil)
	m.counter("relay_lost_total", "Hits that were removed before they were relayed, with any receipts among them.", float64(status.Gone), nil)
	m.counter("relay_refused_total", "Hits that were too large for the relay's stream.", float64(status.Refused), nil)
}

type emitter chan<- prometheus.Metric

func (m emitter) counter(name, help string, value float64, labels prometheus.Labels) {
	m.emit(prometheus.CounterValue, name, help, value, labels)
}

func (m emitter) gauge(name, help string, value float64, labels prometheus.Labels) {
	m.emit(prometheus.GaugeValue, name, help, value, labels)
}

func (m emitter) emit(kind prometheus.ValueType, name, help string, value float64, labels prometheus.Labels) {
	description := prometheus.NewDesc("motifwatch_"+name, help, nil, labels)
	metric, err := prometheus.NewConstMetric(description, kind, value)
	if err != nil {
		metric = prometheus.NewInvalidMetric(description, err)
	}
	m <- metric
}
