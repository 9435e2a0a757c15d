package bus

import (
	"context"
	"errors"
	"maps"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Headers of a rejected message.
const (
	HeaderCause = "Motifwatch-Cause"
	// HeaderSubject is the subject that the message came on, and HeaderSize its length.
	HeaderSubject = "Motifwatch-Subject"
	HeaderSize    = "Motifwatch-Size"
	// HeaderBody is set if the body left no room for headers. It gives the sequence number
	// of the message, on the same subject, that holds the body alone.
	HeaderBody = "Motifwatch-Body-Sequence"
)

const maxCause = 2000

// A Rejection describes a message that could not be searched.
type Rejection struct {
	Sequence uint64
	Time     time.Time
	Sample   string
	Cause    string
	// Size is the length of the message's body.
	Size int
}

// Rejection describes a message of the rejected stream. It returns false for a body
// alone, which a later message describes.
func (c *Conn) Rejection(msg *jetstream.RawStreamMsg) (Rejection, bool) {
	size, err := strconv.Atoi(msg.Header.Get(HeaderSize))
	return Rejection{
		Sequence: msg.Sequence,
		Time:     msg.Time,
		Sample:   c.names.sampleOf(msg.Subject, "rejected"),
		Cause:    msg.Header.Get(HeaderCause),
		Size:     size,
	}, err == nil
}

// reject keeps a message with its cause, and reports whether it could. It tries only once,
// so that bad input never holds up good. The id is the same at each delivery of the message.
func (c *Conn) reject(ctx context.Context, msg jetstream.Msg, id string, cause error) bool {
	err := withDeadline(ctx, func(ctx context.Context) error { return c.storeRejected(ctx, msg, id, cause) })
	event := c.log.Error().Str("subject", msg.Subject()).Str("cause", oneLine(cause.Error()))
	switch {
	case err == nil:
		c.counters.rejected.Add(1)
		event.Msg("rejected a message; it is kept in " + c.names.RejectedStream())
	case full(err):
		event.Msg("cannot reject a message, as the stream " + c.names.RejectedStream() + " is full; it stays queued")
	default:
		event.Err(errors.Join(err, withDeadline(ctx, c.repair))).Msg("cannot reject a message; it stays queued")
	}
	return err == nil
}

func (c *Conn) storeRejected(ctx context.Context, original jetstream.Msg, id string, cause error) error {
	msg := nats.NewMsg(c.names.Rejected(c.names.sampleOf(original.Subject(), "reads")))
	own := nats.Header{
		HeaderCause:           {oneLine(cause.Error())},
		HeaderSubject:         {original.Subject()},
		HeaderSize:            {strconv.Itoa(len(original.Data()))},
		jetstream.MsgIDHeader: {id},
	}
	for key, values := range original.Headers() {
		// The server would act on its own headers a second time.
		if !strings.HasPrefix(key, "Nats-") {
			msg.Header[key] = values
		}
	}
	maps.Copy(msg.Header, own)
	msg.Data = original.Data()
	if _, err := c.send(ctx, msg); !errors.Is(err, nats.ErrMaxPayload) && !hasCode(err, codeHeaderTooLarge) {
		return err
	}

	body, err := c.send(ctx, &nats.Msg{Subject: msg.Subject, Data: msg.Data})
	if err != nil {
		return err
	}
	own.Set(HeaderBody, strconv.FormatUint(body.Sequence, 10))
	_, err = c.send(ctx, &nats.Msg{Subject: msg.Subject, Header: own})
	return err
}

// oneLine makes text, which may quote the message, fit for a header.
func oneLine(text string) string {
	text = strings.ToValidUTF8(text[:min(len(text), maxCause)], "?")
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
