package pdd

import (
	"errors"
	"fmt"

	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
)

// A trace is the diagram's notion of a path: from the root it follows one arc
// of each decision and all children of each conjunction. It is live unless it
// meets a leaf whose value is 0.

// facts is what one pass from the leaves up learns about a vertex.
type facts struct {
	lower, upper number.Count
	covered      int32 // the fewest variables that a live trace mentions
	live         bool  // it has a live trace
	opaque       bool  // a live trace ends in a leaf that hides its models
	partial      bool  // it reaches an unknown leaf
}

func (f *File) verifyDiagram() error {
	if f.Diagram == nil {
		return nil
	}
	d, core := f.Diagram, f.Reduction.Core
	reached := d.Reachable()
	if err := verifyDecomposable(d, core, reached); err != nil {
		return err
	}
	all, err := gatherFacts(d, core, reached)
	if err != nil {
		return err
	}
	root, factor := all[d.Root], f.Reduction.Factor(f.Formula)
	if shown := countShown(core); root.live && !root.opaque && f.Settings.KeepsDiagram() && int(root.covered) < shown {
		return fmt.Errorf("a path covers only %d of the core's %d shown variables", root.covered, shown)
	}
	if err := verifyOpenRound(d, all, f.Streams[len(f.Streams)-1].Open); err != nil {
		return err
	}
	for id := range all {
		reached[id] = all[id].live
	}
	if err := verifyClauses(d, core, reached); err != nil {
		return err
	}
	switch {
	case exceeds(root.lower.Mul(factor), f.Upper):
		return errors.New("it proves a count above the file's upper bound")
	case exceeds(f.Lower, root.upper.Mul(factor)):
		return errors.New("it proves a count below the file's lower bound")
	}
	return nil
}

func gatherFacts(d *diagram.Diagram, core *cnf.Formula, reached []bool) ([]facts, error) {
	weights := core.WeightTable()
	all := make([]facts, len(reached))
	for id := range d.Root + 1 {
		if !reached[id] {
			continue
		}
		switch d.Kind(id) {
		case diagram.KindDecision:
			var err error
			if all[id], err = decisionFacts(d.Decision(id), all, weights); err != nil {
				return nil, fmt.Errorf("vertex %d: %w", id, err)
			}
		case diagram.KindConjunction:
			all[id] = conjunctionFacts(d.Conjunction(id), all, weights)
		case diagram.KindKnown:
			value := d.Value(id)
			all[id] = facts{lower: value, upper: value, live: !value.IsZero(), opaque: !value.IsZero()}
		case diagram.KindUnknown:
			value := d.Value(id)
			all[id] = facts{upper: value, live: !value.IsZero(), opaque: !value.IsZero(), partial: true}
		}
	}
	return all, nil
}

func decisionFacts(decision *diagram.Decision, all []facts, weights cnf.WeightTable) (result facts, err error) {
	var uppers [2]number.Count
	for arc, id := range decision.Child {
		child, weight := &all[id], weights.Of(arcLiteral(decision, arc))
		uppers[arc] = child.upper.Mul(weight)
		if result.partial = result.partial || child.partial; child.partial {
			result.lower = result.lower.Add(child.lower.Mul(weight))
		} else {
			result.lower = result.lower.Add(uppers[arc])
		}
		if child.live && (!result.live || child.covered < result.covered) {
			result.covered = child.covered + 1
		}
		result.live, result.opaque = result.live || child.live, result.opaque || child.opaque
	}
	if result.upper = result.lower; result.partial {
		result.upper = uppers[0].Add(uppers[1])
	}
	// A true marginal may round to 0 or 1, but then the other arc is negligible.
	if p := decision.Probability; p == 0 || p == 1 {
		if above(uppers[1-int(p)].Approx(), result.upper.Approx().Scale(0x1p-50)) {
			return result, fmt.Errorf("a probability of %v rules out an arc that may have models", p)
		}
	}
	return result, nil
}

func arcLiteral(decision *diagram.Decision, arc int) cnf.Lit {
	return cnf.Lit(decision.Var) * cnf.Lit(2*arc-1)
}

func conjunctionFacts(conjunction diagram.Conjunction, all []facts, weights cnf.WeightTable) facts {
	own := weights.Product(conjunction.Literals, conjunction.Free)
	result := facts{lower: own, upper: own, live: true, covered: int32(len(conjunction.Literals) + len(conjunction.Free))}
	for _, id := range conjunction.Children {
		child := &all[id]
		result.lower = result.lower.Mul(child.lower)
		if result.partial = result.partial || child.partial; result.partial {
			result.upper = result.upper.Mul(child.upper)
		} else {
			result.upper = result.lower
		}
		result.covered += child.covered
		result.live, result.opaque = result.live && child.live, result.opaque || child.opaque
	}
	result.opaque = result.opaque && result.live
	return result
}

// verifyOpenRound checks that the paper's estimate can be read from the
// frequencies. Without open samples they are a mere record, and need not add up.
func verifyOpenRound(d *diagram.Diagram, all []facts, open uint64) error {
	if open == 0 {
		return nil
	}
	visited := make([]bool, len(all))
	visited[d.Root] = true
	for id := d.Root; id >= 0; id-- {
		if !visited[id] || !all[id].partial || all[id].upper.IsZero() {
			continue
		}
		switch d.Kind(id) {
		case diagram.KindUnknown:
			return fmt.Errorf("vertex %d: the frequencies lead to an unknown leaf", id)
		case diagram.KindConjunction:
			for _, child := range d.Children(id) {
				visited[child] = true
			}
		case diagram.KindDecision:
			decision := d.Decision(id)
			if total := decision.Frequency[0] + decision.Frequency[1]; total == 0 || total > open {
				return fmt.Errorf("vertex %d: its frequencies add up to %d, in a round of %d samples", id, total, open)
			}
			for arc, child := range decision.Child {
				visited[child] = visited[child] || decision.Frequency[arc] > 0
			}
		}
	}
	return nil
}
