package alerts

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/connectors/nats"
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
