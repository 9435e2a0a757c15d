package embedded_test

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
	"github.com/rs/zerolog"

	"github.com/motifwatch/motifwatch/config"
	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/dial"
	"github.com/motifwatch/motifwatch/internal/bus/embedded"
)

const anyPort = "127.0.0.1:0"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func save(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAStoreHasOneServer(t *testing.T) {
	o := embedded.Options{Listen: anyPort, Store: t.TempDir()}
	first := must(embedded.Start(o))
	if _, err := embedded.Start(o); !errors.Is(err, embedded.ErrLocked) {
		t.Errorf("got %v", err)
	}
	first.Close()
	must(embedded.Start(o)).Close()
}

func TestATakenPortIsAnErrorAndFreesTheStore(t *testing.T) {
	listener := must(net.Listen("tcp", anyPort))
	defer listener.Close()
	o := embedded.Options{Listen: listener.Addr().String(), Store: t.TempDir()}
	if _, err := embedded.Start(o); err == nil || !strings.Contains(err.Error(), o.Listen) {
		t.Errorf("got %v", err)
	}
	o.Listen = anyPort
	must(embedded.Start(o)).Close()
}

// CheckListen opens no socket.
func TestOnlyLoopbackIsOpenToAll(t *testing.T) {
	for listen, exposed := range map[string]bool{
		"127.0.0.1:1": false, "localhost:1": false, "[::1]:1": false,
		":1": true, "0.0.0.0:1": true, "[::]:1": true, "192.0.2.1:1": true, "hub.invalid:1": true,
	} {
		o := embedded.Options{Listen: listen, Credentials: config.Credentials{User: "no password"}}
		if err := o.CheckListen(); errors.Is(err, embedded.ErrExposed) != exposed {
			t.Errorf("%s: %v", listen, err)
		}
		o.Credentials = config.Credentials{Token: "secret"}
		if err := o.CheckListen(); err != nil {
			t.Errorf("%s with a token: %v", listen, err)
		}
	}
}

func selfSigned(t *testing.T) (certFile, keyFile string) {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{
		NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true,
	}
	certificate := must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))
	return save(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})),
		save(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))}))
}

func seedFile(t *testing.T) string { return save(t, must(must(nkeys.CreateUser()).Seed())) }

// wantRefusal also shows that a refused client does not wait, since Wait is for ever.
func wantRefusal(t *testing.T, o dial.Options) string {
	t.Helper()
	conn, err := dial.Connect(t.Context(), o)
	if err == nil {
		conn.Close()
		t.Fatalf("connected with %+v", o.Credentials)
	}
	return err.Error()
}

func TestAuthentication(t *testing.T) {
	certFile, keyFile := selfSigned(t)
	for name, c := range map[string]struct {
		right, wrong config.Credentials
		inURL        string
		tls          bool
	}{
		"token":    {right: config.Credentials{Token: "secret1"}, wrong: config.Credentials{Token: "secret2"}, inURL: "secret1@"},
		"password": {right: config.Credentials{User: "ann", Password: "secret1"}, wrong: config.Credentials{User: "ann", Password: "secret2"}, inURL: "ann:secret1@"},
		"NKey":     {right: config.Credentials{NKeyFile: seedFile(t)}, wrong: config.Credentials{NKeyFile: seedFile(t)}},
		"TLS":      {right: config.Credentials{Token: "secret1", CAFile: certFile}, wrong: config.Credentials{Token: "secret1"}, tls: true},
	} {
		t.Run(name, func(t *testing.T) {
			var text bytes.Buffer
			log := slog.New(slog.NewTextHandler(zerolog.SyncWriter(&text), nil))
			o := embedded.Options{Listen: anyPort, Store: t.TempDir(), Credentials: c.right, Log: log}
			if c.tls {
				o.CertFile, o.KeyFile = certFile, keyFile
			}
			s := must(embedded.Start(o))
			accepted := []dial.Options{{InProcess: s, Credentials: c.right}, {URL: s.URL(), Credentials: c.right}}
			if c.inURL != "" {
				accepted = append(accepted, dial.Options{URL: strings.Replace(s.URL(), "//", "//"+c.inURL, 1)})
			}
			for _, client := range accepted {
				client.Log = log
				bustest.Dial(t, client).Close()
			}
			said := wantRefusal(t, dial.Options{URL: s.URL(), Log: log}) +
				wantRefusal(t, dial.Options{URL: s.URL(), Credentials: c.wrong, Log: log}) +
				wantRefusal(t, dial.Options{URL: strings.Replace(s.URL(), "//", "//ann:secret3@", 1), Log: log})
			s.Close()
			said += wantRefusal(t, dial.Options{URL: strings.Replace(s.URL(), "//", "//ann:secret4@", 1), Wait: time.Millisecond, Log: log})
			said += text.String()
			if strings.Contains(said, "secret") {
				t.Errorf("a secret shows in: %s", said)
			}
		})
	}
}

func TestAClientCertificate(t *testing.T) {
	certFile, keyFile := selfSigned(t)
	s := bustest.StartWith(t, func(o *server.Options) {
		authorities := x509.NewCertPool()
		authorities.AppendCertsFromPEM(must(os.ReadFile(certFile)))
		o.JetStream, o.TLSConfig = true, &tls.Config{
			Certificates: []tls.Certificate{must(tls.LoadX509KeyPair(certFile, keyFile))},
			ClientAuth:   tls.RequireAndVerifyClientCert, ClientCAs: authorities,
		}
	})
	bustest.Dial(t, dial.Options{URL: s.URL(), Credentials: config.Credentials{CAFile: certFile, CertFile: certFile, KeyFile: keyFile}})
	wantRefusal(t, dial.Options{URL: s.URL(), Credentials: config.Credentials{CAFile: certFile}, Wait: time.Second})
}

func TestACredentialsFile(t *testing.T) {
	operator, account, system, user := must(nkeys.CreateOperator()), must(nkeys.CreateAccount()), must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	accountClaims := jwt.NewAccountClaims(must(account.PublicKey()))
	accountClaims.Limits.DiskStorage = 1 << 30
	resolver := new(server.MemAccResolver)
	for _, claims := range []*jwt.AccountClaims{accountClaims, jwt.NewAccountClaims(must(system.PublicKey()))} {
		if err := resolver.Store(claims.Subject, must(claims.Encode(operator))); err != nil {
			t.Fatal(err)
		}
	}
	s := bustest.StartWith(t, func(o *server.Options) {
		o.JetStream, o.AccountResolver = true, resolver
		o.TrustedKeys, o.SystemAccount = []string{must(operator.PublicKey())}, must(system.PublicKey())
	})
	token := must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account))
	creds := save(t, must(jwt.FormatUserConfig(token, must(user.Seed()))))
	bustest.Dial(t, dial.Options{URL: s.URL(), Credentials: config.Credentials{CredsFile: creds}})
	wantRefusal(t, dial.Options{URL: s.URL()})
}
