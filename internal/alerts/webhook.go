package alerts

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/motifwatch/motifwatch/connectors/nats"
)

const webhookTimeout = 10 * time.Second

// A refusal is an answer of a webhook other than success.
type refusal struct {
	status     int
	retryAfter time.Duration
}

func (r *refusal) Error() string {
	return fmt.Sprintf("the webhook answered %d %s", r.status, http.StatusText(r.status))
}

// final reports whether sending the same request again is pointless.
func (r *refusal) final() bool {
	return r.status < http.StatusInternalServerError && r.status != http.StatusRequestTimeout && r.status != http.StatusTooManyRequests
}

// Post makes one attempt to deliver an alert to the rule's webhook. Its errors leave out the URL.
func (r *Rule) Post(ctx context.Context, alert *nats.Alert) error {
	body, err := json.Marshal(alert)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, string(r.Webhook), bytes.NewReader(body))
	if err != nil {
		return withoutURL(err)
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Idempotency-Key", alert.ID)
	request.Header.Set("User-Agent", "motifwatch")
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
	seconds, _ := strconv.ParseUint(response.Header.Get("Retry-After"), 10, 12) // an hour or so at most
	return &refusal{status: response.StatusCode, retryAfter: time.Duration(seconds) * time.Second}
}

func withoutURL(err error) error {
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err
	}
	return err
}
