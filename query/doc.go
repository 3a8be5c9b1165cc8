// Package query answers questions from a saved compilation, with no solver.
//
// [Summarize] gives the count or its estimate, with bounds and error. [Prepare]
// readies a file for counts under assumptions, marginals, random models, lists of
// models, exact fractions and new weights.
//
// The rest is section 3 of Yong Lai's "Approximate Model Counting by Partial
// Knowledge Compilation":
//
//	Equation 1, the count of a full diagram   [ExactCount]
//	Proposition 1 and Algorithm 1             [SampleDNNF]
//	Proposition 2, the certain bounds         [Bounds]
//	Algorithm 2                               [RandomPart]
//	Proposition 3, the unbiased estimate      [DiagramEstimate]
//
// Each vertex counts over its own variables, so the paper's powers of two do
// not appear.
package query
