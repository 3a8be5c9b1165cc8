package estimate

import (
	"math"

	"pkc/compile/internal/proposal"
	"pkc/compile/internal/sample"
	"pkc/compile/internal/wire"
	"pkc/format/number"
)

// A tuner owns a sampler, and improves it between rounds. A new kind of
// estimator joins the portfolio by implementing this and having a recipe.
type tuner interface {
	// sampler does not change during a round.
	sampler() sample.Sampler
	// rebuild may replace the trial sampler by a better one before a trial, and reports whether it did.
	rebuild(t *sample.Thread, unevenness float64) bool
	// try makes one unbiased draw for a trial, and may learn from it. cost is how many draws' work it did.
	try(t *sample.Thread, request sample.Request, isHeavy func(number.Approx) bool) (outcome sample.Outcome, cost int)
	// learns reports whether more trials may yet improve the sampler.
	learns() bool
	// retune ends a round.
	retune(report)
	// inherit takes over from the same recipe's tuner in a larger leaf.
	inherit(tuner)
	save(*wire.Writer)
	restore(*wire.Reader)
}

// report is what a tuner is told of its sampler.
type report struct {
	Settings
	unevenness float64
	drawTicks  float64 // of one trial draw
	recent     Usage   // since the last report
	Limits
}

// fixed is a sampler with nothing to tune.
type fixed struct{ sample.Sampler }

func (f fixed) sampler() sample.Sampler { return f.Sampler }

func (f fixed) try(t *sample.Thread, request sample.Request, _ func(number.Approx) bool) (sample.Outcome, int) {
	return f.Draw(t, request), 1
}

func (fixed) rebuild(*sample.Thread, float64) bool { return false }
func (fixed) learns() bool                         { return false }
func (fixed) retune(report)                        {}
func (fixed) inherit(tuner)                        {}
func (fixed) save(*wire.Writer)                    {}
func (fixed) restore(*wire.Reader)                 {}

// walkTuner sizes a walk's leaves, and trains its valuation if it has one.
type walkTuner struct {
	// trial is the walk as a trial draws it, and main as a sweep does.
	trial, main sample.Walk
	learner     *proposal.Learner
	hasLearnt   bool // since main was last brought up to date
	branchShare float64
}

const (
	firstLeafVariables = 24
	// Belief propagation is often overconfident, and a learnt valuation seldom is.
	beliefFloor, valuationFloor, highestFloor = 0.01, 0.003, 0.1
	// resamplingUnevenness is where resampling starts to pay.
	resamplingUnevenness = 1.0
)

func newWalkTuner(walk sample.Walk) *walkTuner {
	walk.Leaves.Variables, walk.Floor = firstLeafVariables, beliefFloor
	return &walkTuner{trial: walk, branchShare: 1}
}

func (w *walkTuner) sampler() sample.Sampler { return &w.main }

func (w *walkTuner) rebuild(*sample.Thread, float64) bool { return false }

func (w *walkTuner) learns() bool { return w.trial.Guide == sample.GuideValuation }

func (w *walkTuner) try(t *sample.Thread, request sample.Request, isHeavy func(number.Approx) bool) (sample.Outcome, int) {
	if !w.learns() {
		return w.trial.Draw(t, request), 1
	}
	if w.hasLearnt = true; w.learner == nil {
		w.learner = w.trial.Space.Features.NewLearner()
	}
	return w.trial.Teach(t, request, w.learner, isHeavy)
}

func (w *walkTuner) retune(r report) {
	variables, leaves := w.trial.Space.Problem.Variables, &w.trial.Leaves
	// Walks that die early would make leaves of any size look free.
	if r.recent.hasMetLeaves {
		w.branchShare = 1 - r.recent.leafTicks/r.recent.ticks
		leaves.Variables = max(2, min(resize(leaves.Variables, 1-w.branchShare), variables))
	}
	leaves.Ticks, leaves.Forget = 50_000+int64(w.branchShare*r.drawTicks), r.NoCache
	if r.ExactVars != nil {
		leaves.Variables, leaves.Ticks = *r.ExactVars, math.MaxInt64/2
	}
	if w.hasLearnt {
		w.trial.Valuation, w.hasLearnt = w.learner.Valuation(), false
	}
	if w.main = w.trial; !w.learns() {
		return
	}
	// Uneven weights suggest branches that were wrongly written off. Each flip pays for
	// a floor, so long walks get less, and so do trials, which are not resampled.
	floor := func(scale float64) float64 {
		return max(valuationFloor, min(scale*r.unevenness/float64(max(variables, 1)), highestFloor))
	}
	if w.trial.Floor, w.main.Floor = floor(3), floor(10); r.unevenness > resamplingUnevenness {
		w.main.SplitTicks = int64(max(4*r.drawTicks, r.LongestDraw))
	}
}

// resize steers exact counting towards a third of a walk's work.
func resize(variables int, share float64) int {
	switch {
	case share < 0.05:
		return variables + variables/3 + 1
	case share < 0.25:
		return variables + variables/16 + 1
	case share > 0.6:
		return variables - variables/4 - 1
	case share > 0.4:
		return variables - variables/16 - 1
	}
	return variables
}

func (w *walkTuner) inherit(from tuner) {
	parent := from.(*walkTuner)
	if w.trial.Leaves, w.branchShare = parent.trial.Leaves, parent.branchShare; parent.learner != nil {
		w.learner, w.hasLearnt = parent.learner.Inherit(w.trial.Space.Features), true
	}
}

func (w *walkTuner) save(out *wire.Writer) {
	out.Len(w.trial.Leaves.Variables)
	out.Measures(&w.branchShare)
	if out.Bool(w.learner != nil); w.learner != nil {
		w.learner.Save(out)
	}
}

func (w *walkTuner) restore(r *wire.Reader) {
	w.trial.Leaves.Variables = r.Index(0, math.MaxInt32)
	if r.Measures(&w.branchShare); r.Bool() && r.Require(w.learns()) {
		w.learner, w.hasLearnt = w.trial.Space.Features.NewLearner(), true
		w.learner.Restore(r)
	}
}
