package alerts

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/motifwatch/motifwatch/connectors/nats"
)

// A chat is what a chat service documents of its webhooks.
type chat struct {
	// interval is the least time between two messages, with a little to spare for the network.
	interval time.Duration
	// room is the most bytes that a message's lines may take, each with lineBytes more.
	room, lineBytes int
	// body gets only fields that the service documents, and the text where it reads no markup: names are full of underscores.
	body                   func(lines []string) string
	userAgent, contentType string
}

const (
	userAgent = "motifwatch"
	plainJSON = "application/json"
)

// chatOf reports false for the format json.
func chatOf(format string) (chat, bool) {
	c := chat{interval: 1100 * time.Millisecond, lineBytes: len("``\n"), userAgent: userAgent, contentType: plainJSON}
	switch format {
	case "slack":
		c.room, c.body = 3000, slackBody
	case "teams":
		// Workflows posts 25 messages in five minutes, of 28 KB each. Escapes can double a text.
		c.interval, c.room, c.lineBytes, c.body = 12100*time.Millisecond, 12_000, len(teamsLine), teamsBody
	case "discord":
		c.interval, c.room, c.body = 2100*time.Millisecond, 2000, discordBody
		c.userAgent = "DiscordBot (https://github.com/motifwatch/motifwatch, 1)"
	case "google-chat":
		// It takes 32,000 bytes in all, which is more than anyone would read at once.
		c.room, c.body, c.contentType = 4000, googleChatBody, plainJSON+"; charset=UTF-8"
	default:
		return c, false
	}
	return c, true
}

// size returns how much of a message's room an alert takes.
func (c *chat) size(alert *nats.Alert) int { return len(c.line(alert)) + c.lineBytes }

func (c *chat) line(alert *nats.Alert) string { return shortened(alert.Text, c.room-c.lineBytes) }

// message has a line for each alert.
func (c *chat) message(alerts []*nats.Alert) []byte {
	lines := make([]string, len(alerts))
	for i, alert := range alerts {
		lines[i] = c.line(alert)
	}
	return []byte(c.body(lines))
}

func slackBody(lines []string) string {
	const body = `{"text":%[1]s,"mrkdwn":false,"blocks":[{"type":"section","text":{"type":"plain_text","text":%[1]s,"emoji":false}}]}`
	return fmt.Sprintf(body, quoted(strings.Join(lines, "\n")))
}

const teamsLine = `{"type":"RichTextBlock","inlines":[{"type":"TextRun","text":%s}]}`

func teamsBody(lines []string) string {
	const body = `{"type":"message","attachments":[{"contentType":"application/vnd.microsoft.card.adaptive","contentUrl":null,"content":` +
		`{"$schema":"http://adaptivecards.io/schemas/adaptive-card.json","type":"AdaptiveCard","version":"1.2","body":[%s]}}]}`
	blocks := make([]string, len(lines))
	for i, line := range lines {
		blocks[i] = fmt.Sprintf(teamsLine, quoted(line))
	}
	return fmt.Sprintf(body, strings.Join(blocks, ","))
}

func discordBody(lines []string) string {
	return fmt.Sprintf(`{"content":%s,"allowed_mentions":{"parse":[]}}`, inCodeSpans(lines))
}

func googleChatBody(lines []string) string { return fmt.Sprintf(`{"text":%s}`, inCodeSpans(lines)) }

// inCodeSpans is for the services that have no plain text, but read no markup in a code span. [sanitize] lets no name end one.
func inCodeSpans(lines []string) []byte { return quoted("`" + strings.Join(lines, "`\n`") + "`") }

func quoted(text string) []byte {
	data, _ := json.Marshal(text) //nolint:errchkjson // Any string can be encoded.
	return data
}
