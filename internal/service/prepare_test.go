package service

import (
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
)

func TestTheServerListensWhereClientsLook(t *testing.T) {
	if o, err := serverOptions(new(config.Serve), new(config.NATS)); err != nil || o.Listen != naming.DefaultListen {
		t.Errorf("got %+v, %v", o, err)
	}
}

func TestListeningBeyondLoopbackNeedsCredentials(t *testing.T) {
	if _, err := serverOptions(&config.Serve{Listen: "0.0.0.0:4222"}, new(config.NATS)); err == nil || !strings.Contains(err.Error(), "--nats-token") {
		t.Errorf("got %v", err)
	}
}
