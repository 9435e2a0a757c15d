package bus

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

// A server sets aside a stream's whole size, and does not say how much it has. So the hits stream is first made as large
// as all the streams together, which shows what fits. Until the others are made, its description is dividingLabel and
// each stream's size as JSON. Whoever finds it so finishes the job in the same way, so processes may race or die.
const dividingLabel = "motifwatch is making its streams: "

// shrunkKey is in the metadata of a stream that got less than its default size, with that size. It may grow until the user changes that.
const shrunkKey = "motifwatch.shrunk"

type sizes map[string]int64

// divide gives each stream of default size the same share of that, and returns the sum of all.
func (c *Conn) divide(plans []plan, share float64) (divided sizes, sum int64) {
	divided = sizes{}
	for _, p := range plans {
		size := cmp.Or(p.bytes, min(max(int64(share*float64(p.config.MaxBytes)), p.least), c.largestStream()))
		divided[p.config.Name], sum = size, sum+size
	}
	return divided, sum
}

func (c *Conn) largestStream() int64 {
	if limit := c.account.Limits.StoreMaxStreamBytes; limit > 0 {
		return limit
	}
	return math.MaxInt64
}

// knownRoom returns what is left of the disk and the account, as far as either is known.
func (c *Conn) knownRoom() int64 {
	room := int64(math.MaxInt64)
	if a := c.account; a.Limits.MaxStore > 0 {
		room = (a.Limits.MaxStore - int64(a.ReservedStore)) / int64(max(c.options.Limits.Replicas, 1))
	}
	if c.options.Room != nil {
		room = min(room, c.options.Room())
	}
	return room
}

// claim makes the hits stream, which is the first plan's, with the size of them all.
func (c *Conn) claim(ctx context.Context, plans []plan) (*jetstream.StreamInfo, error) {
	// Where storage is short, some is left for checkpoints and for others.
	const step, taken = 0.8, 0.75
	config, _ := c.limit(plans[0], plans[0].config)
	_, least := c.divide(plans, 0)
	for share, kept := 1.0, 1.0; ; share, kept = share*step, taken {
		_, sum := c.divide(plans, share)
		if sum > c.knownRoom() && sum > least {
			continue
		}
		divided, _ := c.divide(plans, share*kept)
		text, err := json.Marshal(divided)
		if err != nil {
			return nil, err
		}
		config.Description, config.MaxBytes = dividingLabel+string(text), min(sum, c.largestStream())
		stream, err := c.js.CreateStream(ctx, config)
		if err == nil {
			if kept < 1 {
				c.log.Warn("storage is short, so the streams are smaller than usual; that of hits grows if room is made", "hit_bytes", divided[config.Name])
			}
			return stream.CachedInfo(), nil
		}
		if theirs, _ := c.find(ctx, config.Name); theirs != nil {
			return theirs, nil
		}
		switch {
		case errors.Is(err, jetstream.ErrStreamNameAlreadyInUse):
			return nil, errRaced
		case !noSpace(err):
			return nil, fmt.Errorf("stream %s: %w", config.Name, err)
		case sum == least:
			return nil, fmt.Errorf("the streams need %d MiB together, which the server does not have: %w", sum>>20+1, err)
		}
	}
}

// findOrMake returns the stream of each plan.
func (c *Conn) findOrMake(ctx context.Context, plans []plan) (streams []*jetstream.StreamInfo, err error) {
	hits, err := c.find(ctx, plans[0].config.Name)
	if err == nil && hits == nil && !c.options.ReadOnly {
		hits, err = c.claim(ctx, plans)
	}
	if err != nil || hits == nil {
		return nil, cmp.Or(err, Final(ErrNoStreams))
	}
	divided, _ := c.divide(plans, 1)
	text, dividing := strings.CutPrefix(hits.Config.Description, dividingLabel)
	dividing = dividing && !c.options.ReadOnly && json.Unmarshal([]byte(text), &divided) == nil
	if dividing {
		if hits, err = c.update(ctx, sized(hits.Config, plans[0], divided[hits.Config.Name])); err != nil {
			return nil, err
		}
	}
	streams = append(streams, hits)
	for _, p := range plans[1:] {
		stream, err := c.findOrMakeOne(ctx, p, divided[p.config.Name])
		if err != nil {
			return nil, err
		}
		streams = append(streams, stream)
	}
	if dividing {
		hits.Config.Description = ownStream
		streams[0], err = c.update(ctx, hits.Config)
	}
	return streams, err
}

func (c *Conn) findOrMakeOne(ctx context.Context, p plan, size int64) (*jetstream.StreamInfo, error) {
	if found, err := c.find(ctx, p.config.Name); found != nil || err != nil {
		return found, err
	}
	if c.options.ReadOnly {
		// A reader needs only the hits. The reads may be in a stream that it does not know of.
		return &jetstream.StreamInfo{Config: p.config}, nil
	}
	config, _ := c.limit(p, p.config)
	stream, err := c.createShrinking(ctx, sized(config, p, size), cmp.Or(p.bytes, p.least))
	if err != nil {
		return nil, fmt.Errorf("stream %s: %w", p.config.Name, err)
	}
	return stream.CachedInfo(), nil
}

func sized(config jetstream.StreamConfig, p plan, size int64) jetstream.StreamConfig {
	config.MaxBytes = size
	if p.bytes == 0 && size < p.config.MaxBytes {
		config.Metadata = map[string]string{shrunkKey: strconv.FormatInt(size, 10)}
	}
	return config
}

// createShrinking halves a stream's size until it fits. That is for one that is made alone, as after its removal.
func (c *Conn) createShrinking(ctx context.Context, config jetstream.StreamConfig, least int64) (jetstream.Stream, error) {
	for {
		stream, err := c.js.CreateStream(ctx, config)
		if err == nil {
			return stream, nil
		}
		if theirs, _ := c.js.Stream(ctx, config.Name); theirs != nil {
			return theirs, nil
		}
		if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
			return nil, errRaced
		}
		if !noSpace(err) || config.MaxBytes <= least {
			return nil, err
		}
		config.MaxBytes = max(config.MaxBytes/2, least)
	}
}

func noSpace(err error) bool {
	var api *jetstream.APIError
	return hasCode(err, codeStorageExceeded) || hasCode(err, codeMaxBytesTooHigh) ||
		errors.As(err, &api) && api.ErrorCode == codeNoPeers && strings.Contains(api.Description, "insufficient storage")
}

// Grow enlarges the hits stream, if that was shrunk to fit and there is room now. The cuts follow, since they must outlast the receipts.
func (c *Conn) Grow(ctx context.Context) (grown bool) {
	hits := c.shrunk(ctx, c.hitsPlan())
	if hits == nil {
		return false
	}
	more := min(hits.MaxBytes, DefaultHitsBytes-hits.MaxBytes)
	if c.options.Room != nil {
		more = min(more, c.options.Room()/2)
	}
	for ; more >= MinStreamBytes/2; more /= 2 {
		if _, err := c.update(ctx, sized(*hits, c.hitsPlan(), hits.MaxBytes+more)); err != nil {
			continue
		}
		c.log.Info("there is room for more hits", "stream", hits.Name, "bytes", hits.MaxBytes+more)
		if cuts := c.shrunk(ctx, c.cutsPlan()); cuts != nil {
			_, _ = c.update(ctx, sized(*cuts, c.cutsPlan(), cuts.MaxBytes+more/2)) // They are rarely near their limit.
		}
		return true
	}
	return false
}

// shrunk returns the configuration of a stream that may grow, or nil.
func (c *Conn) shrunk(ctx context.Context, p plan) *jetstream.StreamConfig {
	stream, _ := c.find(ctx, p.config.Name)
	if stream == nil || p.bytes > 0 || stream.Config.Metadata[shrunkKey] != strconv.FormatInt(stream.Config.MaxBytes, 10) {
		return nil
	}
	return &stream.Config
}
