package alerts

import (
	"encoding/json"
	"fmt"

	"github.com/motifwatch/motifwatch/connectors/nats"
)

// Each service gets only fields that it documents, and the text where it reads no markup: names are full of underscores.
const (
	slackBody = `{"text":%[1]s,"mrkdwn":false,"blocks":[{"type":"section","text":{"type":"plain_text","text":%[1]s,"emoji":false}}]}`
	teamsBody = `{"type":"message","attachments":[{"contentType":"application/vnd.microsoft.card.adaptive","contentUrl":null,"content":` +
		`{"$schema":"http://adaptivecards.io/schemas/adaptive-card.json","type":"AdaptiveCard","version":"1.2",` +
		`"body":[{"type":"RichTextBlock","inlines":[{"type":"TextRun","text":%s}]}]}}]}`
	discordBody    = `{"content":%s,"allowed_mentions":{"parse":[]}}`
	googleChatBody = `{"text":%s}`
)

// webhookBody returns what a webhook of some format is sent.
func webhookBody(format string, alert *nats.Alert) ([]byte, error) {
	// Discord and Google Chat have no plain text, but read no markup in a code span. [sanitize] lets no name end one.
	body, text := "", "`"+alert.Text+"`"
	switch format {
	case "slack":
		body, text = slackBody, alert.Text
	case "teams":
		body, text = teamsBody, alert.Text
	case "discord":
		body = discordBody
	case "google-chat":
		body = googleChatBody
	default:
		return json.Marshal(alert)
	}
	quoted, err := json.Marshal(text)
	return fmt.Appendf(nil, body, quoted), err
}
