package worker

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

	"github.com/motifwatch/motifwatch/internal/bus"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

// A rejected message has these headers.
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

// ParseRejection describes a message of the rejected stream. It returns false for a body
// alone, which a later message describes.
func ParseRejection(names naming.Names, msg *jetstream.RawStreamMsg) (Rejection, bool) {
	size, err := strconv.Atoi(msg.Header.Get(HeaderSize))
	return Rejection{
		Sequence: msg.Sequence,
		Time:     msg.Time,
		Sample:   names.SampleOf(msg.Subject, "rejected"),
		Cause:    msg.Header.Get(HeaderCause),
		Size:     size,
	}, err == nil
}

// reject keeps a message with its cause, and reports whether it could. It tries only once,
// so that bad input never holds up good. The id is the same at each delivery of the message.
func reject(ctx context.Context, c *bus.Conn, msg jetstream.Msg, id, cause string) bool {
	err := c.Attempt(ctx, func(ctx context.Context) error { return storeRejected(ctx, c, msg, id, cause) })
	log := c.Log().With("subject", msg.Subject(), "cause", oneLine(cause))
	switch {
	case err == nil:
		c.Counters().Rejected.Add(1)
		log.Error("rejected a message; it is kept in " + c.Names().RejectedStream())
	case bus.Full(err):
		log.Error("cannot reject a message, as the stream " + c.Names().RejectedStream() + " is full; it stays queued")
	default:
		log.Error("cannot reject a message; it stays queued", "error", errors.Join(err, c.Attempt(ctx, c.Repair)))
	}
	return err == nil
}

func storeRejected(ctx context.Context, c *bus.Conn, original jetstream.Msg, id, cause string) error {
	msg := nats.NewMsg(c.Names().Rejected(c.Names().SampleOf(original.Subject(), "reads")))
	own := nats.Header{
		HeaderCause:           {oneLine(cause)},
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
	if _, err := bus.Send(ctx, c.JetStream(), msg); !bus.HeadersDoNotFit(err) {
		return err
	}

	body, err := bus.Send(ctx, c.JetStream(), &nats.Msg{Subject: msg.Subject, Data: msg.Data})
	if err != nil {
		return err
	}
	own.Set(HeaderBody, strconv.FormatUint(body.Sequence, 10))
	_, err = bus.Send(ctx, c.JetStream(), &nats.Msg{Subject: msg.Subject, Header: own})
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
