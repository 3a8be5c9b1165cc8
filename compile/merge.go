package compile

import (
	"pkc/compile/internal/merge"
	"pkc/format/pdd"
)

// The reasons why [Merge] refuses a shard. Test for them with [errors.Is].
var (
	ErrDifferentFormula    = merge.ErrDifferentFormula
	ErrDifferentWeights    = merge.ErrDifferentWeights
	ErrDifferentProjection = merge.ErrDifferentProjection
	ErrContradiction       = merge.ErrContradiction
)

// MergeResult says what became of a shard's samples.
type MergeResult struct {
	NewSamples uint64
	// DuplicateSamples had been counted already: their seed and index were there.
	DuplicateSamples uint64
}

// Merge pools a shard of the same counting problem into a file, which can then
// be queried, resumed and merged again. The two may differ in the order of their
// clauses, in names and in settings.
//
// Of two streams with one seed only the longer is kept, so no work counts twice.
// The better certain bounds are kept, and one diagram with its settings. If both
// files come from one prepared file, it gains the leaves that the other has counted.
// No choice that affects the estimate depends on what the samples found.
//
// After an error both files are unchanged. Otherwise into may have taken over
// parts of shard, which must not be run again.
func Merge(into, shard *pdd.File) (MergeResult, error) {
	result, err := merge.Merge(into, shard)
	return MergeResult(result), err
}
