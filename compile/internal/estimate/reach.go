package estimate

import (
	"math"
	"slices"

	"pkc/compile/internal/sample"
	"pkc/format/number"
)

// reach tells whether the sweeps' sampler could have drawn a model that another has found. A walk is led to it, and
// its weight shows how seldom it would go there by itself. That finds a missed group even if no literal marks it.
type reach struct {
	// walk is nil unless the sampler is one.
	walk     *sample.Walk
	mirrored *sample.Mirrored // nil unless the walk is
	// limit is the weight of a path that the sampler is unlikely ever to have taken.
	limit number.Approx
}

// misses reports whether a draw has a model that is out of reach.
func (r reach) misses(t *sample.Thread, outcome sample.Outcome) bool {
	if r.walk == nil || outcome.Weight.IsZero() || r.limit.IsZero() {
		return false
	}
	return r.walk.Follow(t, r.asWalked(t, outcome.Model), nil).Cmp(r.limit) > 0
}

// asWalked returns the model that the walk has to come to, for the sampler to draw a given one.
func (r reach) asWalked(t *sample.Thread, model []bool) []bool {
	if r.mirrored == nil {
		return model
	}
	return r.mirrored.Preimage(t, model)
}

// reachOf returns that of a candidate's sampler, for one round.
func reachOf(best *candidate) reach {
	tuner, isWalk := best.tuner.(*walkTuner)
	if !isWalk {
		return reach{}
	}
	// Resampling makes up for paths that are as uneven as the sampler's own.
	const mostUnevenness = 100
	seen := best.evidence()
	limit := seen.mean().Scale(max(seen.draws, ampleSupport) * math.Exp(min(best.unevenness, mostUnevenness)))
	return reach{&tuner.main, best.mirrored, limit}
}

// missedModels are the latest few that were out of reach.
type missedModels [][]bool

func (m *missedModels) add(model []bool) {
	const most = 32
	*m = append((*m)[max(0, len(*m)+1-most):], slices.Clone(model))
}
