package bus

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

// troubleAfter is longer than a cluster takes to elect a leader.
const troubleAfter = 10 * time.Second

// errDiskFull is the refusal of a connection that knows its server's disk.
var errDiskFull = errors.New("the disk of the store is full")

type trouble struct {
	since time.Time
	text  string
}

// Insist is [Conn.Retry] for the writes on which results depend. While one keeps failing, [Conn.Trouble] says so.
func (c *Conn) Insist(ctx context.Context, task string, attempt func(context.Context) error) error {
	began := time.Now()
	defer c.troubles.Delete(&began)
	return c.Retry(ctx, task, func(ctx context.Context) error {
		err := c.Writable()
		if err == nil {
			err = attempt(ctx)
		}
		switch {
		case Full(err):
			c.troubles.Store(&began, &trouble{text: fmt.Sprintf("cannot %s, for lack of room%s", task, c.remedyFor(task))})
		case err != nil:
			c.troubles.Store(&began, &trouble{began, fmt.Sprintf("cannot %s: %v", task, err)})
		}
		return err
	})
}

// Writable fails if the server's disk is known to be full. A batch that is never begun cannot be torn.
func (c *Conn) Writable() error {
	if c.options.Room != nil && c.options.Room() <= 0 {
		return errDiskFull
	}
	return nil
}

// Trouble says why hits or alerts are not being stored, or is empty.
func (c *Conn) Trouble() (text string) {
	for _, value := range c.troubles.Range {
		if t := value.(*trouble); time.Since(t.since) >= troubleAfter {
			text = max(text, t.text)
		}
	}
	return text
}

// Denied fails once the server has refused one of our subjects. It tells only the
// connection, so a request just times out, and an acknowledgement is lost without a sign.
func (c *Conn) Denied() error {
	err := c.nc.LastError()
	if !errors.Is(err, nats.ErrPermissionViolation) || errors.Is(err, c.before) {
		return nil
	}
	ours := []string{c.names.Prefix(), "$JS", "_INBOX", c.nc.Opts.InboxPrefix, c.options.Relay}
	if !slices.ContainsFunc(ours, func(prefix string) bool { return strings.Contains(err.Error(), `"`+prefix+".") }) {
		return nil
	}
	return Final(fmt.Errorf("the NATS user lacks a permission (docs/nats-operating.md lists them): %w", err))
}
