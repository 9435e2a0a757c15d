package publish

import (
	"slices"
	"testing"
)

func FuzzClaim(f *testing.F) {
	f.Add([]byte(`{"version":1,"samples":[{"name":"s","keys":"AQAAAAAAAAA=","bases":"AQAAAA=="}],"copies":[[3,4]]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := parseClaim(data)
		if err != nil {
			return
		}
		for _, sample := range c.Samples {
			if again := pack(sample.Name, sample.unpack()); !slices.Equal(again.unpack(), sample.unpack()) {
				t.Errorf("%+v is packed again as %+v", sample, again)
			}
		}
	})
}
