package alerts

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/motifwatch/motifwatch/connectors/nats"
	"github.com/motifwatch/motifwatch/internal/results/output"
)

const (
	webhookTimeout = 10 * time.Second
	// refusalBytes is how much of a refusal's body is logged.
	refusalBytes = 400
)

// A refusal is an answer of a webhook other than success.
type refusal struct {
	status     int
	retryAfter time.Duration
	body       string
}

func (r *refusal) Error() string {
	text := fmt.Sprintf("the webhook answered %d %s", r.status, http.StatusText(r.status))
	if r.body != "" {
		text += ": " + output.Printable(r.body)
	}
	return text
}

// final reports whether sending the same request again is pointless.
func (r *refusal) final() bool {
	return r.status < http.StatusInternalServerError && r.status != http.StatusRequestTimeout && r.status != http.StatusTooManyRequests
}

// Post makes one attempt to deliver an alert to the rule's webhook. Its errors leave out the URL.
// A chat may be given several, which go as one message.
func (r *Rule) Post(ctx context.Context, alerts ...*nats.Alert) (err error) {
	var body []byte
	service, isChat := chatOf(r.WebhookFormat)
	if isChat {
		body = service.message(alerts)
	} else {
		body, err = json.Marshal(alerts[0])
	}
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, string(r.Webhook), bytes.NewReader(body))
	if err != nil {
		return withoutURL(err)
	}
	query := request.URL.Query()
	if r.WebhookFormat == "discord" && !query.Has("wait") {
		query.Set("wait", "true") // Without it, Discord reports no error for a message that it did not save.
		request.URL.RawQuery = query.Encode()
	}
	request.Header.Set("Content-Type", service.contentType)
	request.Header.Set("Idempotency-Key", alerts[0].ID)
	request.Header.Set("User-Agent", service.userAgent)
	client := http.Client{
		Timeout: webhookTimeout,
		// Following a redirect could turn the POST into a GET, and its success would hide the loss.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	response, err := client.Do(request)
	if err != nil {
		return withoutURL(err)
	}
	defer response.Body.Close()
	if response.StatusCode/100 == 2 {
		return nil
	}
	return &refusal{status: response.StatusCode, retryAfter: retryAfter(response.Header.Get("Retry-After")), body: reasonIn(response.Body, request.URL)}
}

// retryAfter reads seconds, which may have decimals, or a date. It returns an hour at most.
func retryAfter(header string) time.Duration {
	wait, _ := time.ParseDuration(header + "s") // Anything else asks for no wait.
	if date, err := http.ParseTime(header); err == nil {
		wait = time.Until(date)
	}
	return min(max(wait, 0), time.Hour)
}

// reasonIn returns the start of a refusal's body, without the parts of the URL that the server may have quoted, which are secret.
func reasonIn(body io.Reader, address *url.URL) string {
	start, _ := io.ReadAll(io.LimitReader(body, 16*refusalBytes)) // A body that breaks off is still worth showing.
	text := strings.Join(strings.Fields(string(start)), " ")
	secrets := []string{address.EscapedPath(), address.RawQuery}
	for piece := range strings.FieldsFuncSeq(address.Path, func(c rune) bool { return c == '/' }) {
		secrets = append(secrets, piece)
	}
	for _, values := range address.Query() {
		secrets = append(secrets, values...)
	}
	for i, secret := range secrets {
		// A short piece is a word such as "api" or "webhooks", and no token.
		whole := i < 2
		if len(secret) > 12 || whole && len(secret) > 1 {
			text = strings.ReplaceAll(text, secret, "…")
		}
	}
	return strings.ToValidUTF8(text[:min(len(text), refusalBytes)], "")
}

func withoutURL(err error) error {
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err
	}
	return err
}
