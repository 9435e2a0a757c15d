package naming

import "testing"

func TestPublicURL(t *testing.T) {
	for list, want := range map[string]string{
		"nats://hub:4222":                    "nats://hub:4222",
		"hub":                                "nats://hub",
		"ann:secret@hub:1, tls://secret@b:2": "nats://hub:1,tls://b:2",
		"nats://ann:se%2Fcret@[::1]:1":       "nats://[::1]:1",
		"nats://ann:12/secret@hub":           "",
		"nats://ann:12#secret@hub":           "",
		"nats://sec,ret@hub":                 "",
		"nats://ann:sec ret@hub":             "",
		"http://ann:secret@hub":              "",
		"":                                   "",
	} {
		if got, err := PublicURL(list); got != want || (err != nil) != (want == "") {
			t.Errorf("PublicURL(%q) = %q, %v; want %q", list, got, err, want)
		}
	}
}
