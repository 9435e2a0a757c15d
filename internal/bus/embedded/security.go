package embedded

import (
	"crypto/tls"
	"fmt"
	"os"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
)

func (o *Options) authenticates() bool {
	c := &o.Credentials
	return c.Token != "" || c.User != "" && c.Password != "" || c.NKeyFile != ""
}

// secure makes the server demand the credentials, and speak TLS if it has a certificate.
func (o *Options) secure(options *server.Options) error {
	options.Authorization = string(o.Credentials.Token)
	options.Username, options.Password = o.Credentials.User, string(o.Credentials.Password)
	if file := o.Credentials.NKeyFile; file != "" {
		key, err := publicKey(file)
		if err != nil {
			return fmt.Errorf("NKey file %s: %w", file, err)
		}
		options.Nkeys = []*server.NkeyUser{{Nkey: key}}
	}
	if o.CertFile != "" {
		certificate, err := tls.LoadX509KeyPair(o.CertFile, o.KeyFile)
		if err != nil {
			return fmt.Errorf("server certificate %s: %w", o.CertFile, err)
		}
		options.TLSConfig = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	}
	return nil
}

func publicKey(seedFile string) (string, error) {
	seed, err := os.ReadFile(seedFile)
	if err != nil {
		return "", err
	}
	pair, err := nkeys.ParseDecoratedUserNKey(seed)
	if err != nil {
		return "", err
	}
	defer pair.Wipe()
	return pair.PublicKey()
}
