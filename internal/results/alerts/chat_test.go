package alerts

import (
	"cmp"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/match"
)

func TestEachChatServiceGetsItsOwnBody(t *testing.T) {
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		w.WriteHeader(http.StatusBadRequest)
		_, _ = io.WriteString(w, r.URL.RequestURI()+" "+string(body))
	}))
	defer receiver.Close()
	// The receiver refuses with what it got, so the error shows the request, and that a refusal's body is kept without the URL's secret.
	for format, want := range map[string]string{
		"slack":       `… {"text":"a_b \"c\"","mrkdwn":false,"blocks":[{"type":"section","text":{"type":"plain_text","text":"a_b \"c\"","emoji":false}}]}`,
		"discord":     "…?… {\"content\":\"`a_b \\\"c\\\"`\",\"allowed_mentions\":{\"parse\":[]}}",
		"google-chat": "… {\"text\":\"`a_b \\\"c\\\"`\"}",
		"teams": `… {"type":"message","attachments":[{"contentType":"application/vnd.microsoft.card.adaptive","contentUrl":null,"content":{"$schema":` +
			`"http://adaptivecards.io/schemas/adaptive-card.json","type":"AdaptiveCard","version":"1.2","body":[{"type":"RichTextBlock","inlines":[{"type":"TextRun","text":"a_b \"c\""}]}]}}]}`,
	} {
		rule := Rule{Webhook: config.Secret(receiver.URL + "/hooks/s3cret"), WebhookFormat: format}
		err := rule.Post(t.Context(), &nats.Alert{Text: `a_b "c"`})
		if err == nil || !strings.HasSuffix(err.Error(), "400 Bad Request: "+want) {
			t.Errorf("%s: got %v", format, err)
		}
	}
}

func TestAChatGetsAlertsTogetherAtItsRateFromAllRulesAndWorkers(t *testing.T) {
	t.Parallel()
	var mu sync.Mutex
	var lines []string
	var times []time.Time
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var body struct{ Text string }
		if err := json.NewDecoder(r.Body).Decode(&body); err != nil || len(body.Text) > 3000 {
			t.Errorf("a message has %d bytes (%v)", len(body.Text), err)
		}
		mu.Lock()
		defer mu.Unlock()
		lines, times = append(lines, strings.Split(body.Text, "\n")...), append(times, time.Now())
	}))
	defer receiver.Close()
	r := newRig(t, bustest.Start(t))
	rules := []Rule{{Name: "one", Motif: "BC01"}, {Name: "two", Motif: "BC02"}}
	for i := range rules {
		rules[i].MinReads, rules[i].Webhook, rules[i].WebhookFormat = 1, config.Secret(receiver.URL), "slack"
	}
	r.settle(r.start(rules...), r.start(rules...))
	hits := []match.Hit{bustest.Hit("s", "BC02", "x")}
	for _, sample := range numbered("sample", 96) {
		hits = append(hits, bustest.Hit(sample, "BC01", "x"))
	}
	began := time.Now()
	bustest.StoreHits(t, r.conn, hits...)
	bustest.Await(t, "the queues are empty", func() bool {
		for _, rule := range rules {
			queue, err := r.conn.JetStream().Consumer(t.Context(), r.conn.Names().AlertsStream(), "WEBHOOK_"+digest(rule.Name))
			if err != nil || queue.CachedInfo().NumPending > 0 || queue.CachedInfo().NumAckPending > 0 {
				return false
			}
		}
		mu.Lock()
		defer mu.Unlock()
		return len(lines) >= len(hits)
	})
	mu.Lock()
	defer mu.Unlock()
	if got := len(lines); got != len(hits) || len(slices.Compact(slices.Sorted(slices.Values(lines)))) != got || len(times) < 3 || len(times) > 20 {
		t.Errorf("%d alerts came as %d lines in %d messages", len(hits), got, len(times))
	}
	// Load can only make a message late.
	for i, at := range times {
		if at.Sub(began) < time.Duration(i)*time.Second {
			t.Errorf("message %d came after %v", i, at.Sub(began))
		}
	}
}

func TestAFullMessageIsWithinItsServicesLimitAndHasItsHeaders(t *testing.T) {
	for format, want := range map[string]struct {
		bytes  int
		header string
	}{"teams": {28_000, "motifwatch"}, "google-chat": {32_000, "charset=UTF-8"}, "discord": {2000, "DiscordBot (https://"}} {
		receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			var discord struct{ Content string }
			err := json.Unmarshal(body, &discord)
			size, headers := cmp.Or(len(discord.Content), len(body)), r.UserAgent()+r.Header.Get("Content-Type")
			if err != nil || size > want.bytes || !strings.Contains(headers, want.header) {
				t.Errorf("%s: %d bytes with %s (%v)", format, size, headers, err)
			}
		}))
		rule := Rule{Webhook: config.Secret(receiver.URL), WebhookFormat: format}
		service, _ := chatOf(format)
		for _, length := range []int{1, 100, 50_000} {
			alert := &nats.Alert{Text: strings.Repeat(`"`, length)}
			if err := rule.Post(t.Context(), slices.Repeat([]*nats.Alert{alert}, service.room/service.size(alert))...); err != nil {
				t.Error(err)
			}
		}
		receiver.Close()
	}
}
