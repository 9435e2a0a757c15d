package bus

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	attemptTimeout = 5 * time.Second
	firstPause     = 10 * time.Millisecond
	longestPause   = 500 * time.Millisecond
	// A failure that lasts is logged this often.
	complainEvery = 30 * time.Second
)

// The server has these error codes, which nats.go does not name.
const (
	codeAccountFull     jetstream.ErrorCode = 10002
	codeNoPeers         jetstream.ErrorCode = 10005
	codeServerFull      jetstream.ErrorCode = 10023
	codeStorageExceeded jetstream.ErrorCode = 10047
	codeNotClustered    jetstream.ErrorCode = 10074
	codeStoreFailed     jetstream.ErrorCode = 10077
	codeHeaderTooLarge  jetstream.ErrorCode = 10097
	codeNeedsMaxBytes   jetstream.ErrorCode = 10113
	codeMaxBytesTooHigh jetstream.ErrorCode = 10122
	codeIDInProcess     jetstream.ErrorCode = 10158
	codeBatchIncomplete jetstream.ErrorCode = 10176
	codeBatchTooLarge   jetstream.ErrorCode = 10199
)

// ErrTooLarge means that a message could never be stored.
var ErrTooLarge = errors.New("message is larger than the server or the stream allows")

// errRaced is no reason to stop: the next attempt finds what the other process did.
var errRaced = errors.New("another process was quicker")

// Final marks an error that trying again cannot cure.
func Final(err error) error { return final{err} }

type final struct{ error }

func (f final) Unwrap() error { return f.error }

// retry is [Conn.Retry] without the repair of streams.
func (c *Conn) retry(ctx context.Context, task string, attempt func(context.Context) error) error {
	var complained time.Time
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		err := c.Attempt(ctx, attempt)
		switch denied := c.Denied(); {
		case denied != nil:
			return denied
		case err == nil:
			if !complained.IsZero() {
				c.log.Info(fmt.Sprintf("able to %s again", task))
			}
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case !passing(err):
			return fmt.Errorf("cannot %s: %w", task, err)
		}
		// A single hiccup is not worth a line.
		if (pause > firstPause || Full(err)) && time.Since(complained) >= complainEvery {
			complained = time.Now()
			c.complain(task, err)
		}
		if err := Sleep(ctx, pause); err != nil {
			return err
		}
	}
}

// Retry calls attempt, with a deadline, until it succeeds, fails for good, or ctx ends. The task completes
// "cannot ..." in logs and errors. Streams that have gone, as on a server that lost its store, are made again.
func (c *Conn) Retry(ctx context.Context, task string, attempt func(context.Context) error) error {
	return c.retry(ctx, task, func(ctx context.Context) error {
		err := attempt(ctx)
		if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrNoStreamResponse) ||
			errors.Is(err, jetstream.ErrStreamNotFound) {
			// The first error is not wrapped, so that only the second can end the retries.
			return errors.Join(errors.New(err.Error()), c.Repair(ctx))
		}
		return err
	})
}

func (c *Conn) complain(task string, err error) {
	if Full(err) {
		c.log.Warn(fmt.Sprintf("cannot %s: the stream is full, or its disk; waiting for room, and nothing is lost%s", task, c.remedyFor(task)), "error", err)
		return
	}
	c.log.Warn(fmt.Sprintf("cannot %s yet; trying again", task), "error", err)
}

// passing reports whether the same request may succeed later.
func passing(err error) bool {
	var api *jetstream.APIError
	switch {
	case errors.As(err, new(final)), errors.Is(err, nats.ErrConnectionClosed), TooLarge(err):
		return false
	case !errors.As(err, &api):
		return true
	}
	switch api.ErrorCode {
	case codeNotClustered, codeStorageExceeded:
		return false
	case codeAccountFull, codeNoPeers, codeBatchIncomplete, codeIDInProcess, jetstream.JSErrCodeStreamWrongLastSequenceConstant:
		return true
	}
	return api.Code == http.StatusServiceUnavailable || api.Code == http.StatusTooManyRequests ||
		api.Code == http.StatusInternalServerError && strings.Contains(api.Description, "offline")
}

// TooLarge reports whether a message was refused for its size.
func TooLarge(err error) bool {
	return errors.Is(err, ErrTooLarge) || errors.Is(err, nats.ErrMaxPayload) ||
		hasCode(err, jetstream.JSErrCodeStreamMessageExceedsMaximum)
}

// HeadersDoNotFit reports whether a message might be taken without its headers.
func HeadersDoNotFit(err error) bool {
	return errors.Is(err, nats.ErrMaxPayload) || hasCode(err, codeHeaderTooLarge)
}

// Full reports whether a message was refused for lack of room.
func Full(err error) bool {
	return errors.Is(err, errDiskFull) || hasCode(err, codeAccountFull) || hasCode(err, codeServerFull) ||
		StreamFull(err) || hasCode(err, codeStoreFailed) && strings.Contains(err.Error(), "no space")
}

// StreamFull reports whether the room that is lacking is the stream's own.
func StreamFull(err error) bool {
	return hasCode(err, codeStoreFailed) && strings.Contains(err.Error(), "maximum")
}

// BatchTooLarge reports whether an atomic batch had more messages than the server takes.
func BatchTooLarge(err error) bool { return hasCode(err, codeBatchTooLarge) }

// TooManyConsumers reports whether a stream has all the consumers that the account may have.
func TooManyConsumers(err error) bool {
	return hasCode(err, jetstream.JSErrCodeMaximumConsumersLimit)
}

func hasCode(err error, code jetstream.ErrorCode) bool {
	var api *jetstream.APIError
	return errors.As(err, &api) && api.ErrorCode == code
}

// Attempt calls do once, with the deadline of one attempt. It does not wait that long for an answer that is denied.
func (c *Conn) Attempt(ctx context.Context, do func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	defer time.AfterFunc(longestPause, func() {
		if c.Denied() != nil {
			cancel()
		}
	}).Stop()
	return do(ctx)
}

// Sleep waits for some time, or fails when ctx ends first.
func Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}

// Overtaken reports whether a publish was refused because its subject had a newer message than it expected.
func Overtaken(err error) bool {
	return hasCode(err, jetstream.JSErrCodeStreamWrongLastSequence) || hasCode(err, jetstream.JSErrCodeStreamWrongLastSequenceConstant)
}
