package search

import (
	"slices"

	"pkc/compile/internal/policy"
)

const (
	// countedShare of a stratum, once counted, is worth the split that takes it out of the draws.
	countedShare = 0.25
	// A count with this chance of ending is not disturbed for the sake of the samples.
	likely = 0.5
)

// reshape opens the new leaves, splits where that pays, and moves the strata down.
func (s *Search) reshape(situation policy.Situation) {
	slice := s.openingTicks()
	s.open(s.openNodes(), slice-int64(s.depthFirst.Debt()), &s.depthFirst.Account)
	s.updateBounds()
	s.belief = s.believe()
	keepsOrder := s.countsExactly() && situation.ChanceOf(s.depthFirst.end()) > likely
	for _, n := range s.strata() {
		s.splitForSamples(n, keepsOrder)
	}
	s.open(s.awaitedLeaves(), max(slice, s.setup.Budgets.Round), &s.training.Account)
	s.open(s.showFinishedBranches(), max(slice, s.setup.Budgets.Round), &s.depthFirst.Account)

	for slices.ContainsFunc(s.strata(), s.refineIfDue) {
	}
	s.prune()
	s.updateBounds()
}

// openingTicks is the work on new leaves between two rounds. It is a small part of a round, and smaller still if other threads wait.
func (s *Search) openingTicks() int64 {
	const slicesOfWork, whileOthersWait = 32, 8
	budgets, threads := s.setup.Budgets, int64(len(s.workers))
	ticks := min(int64(s.Ticks())/slicesOfWork/threads, budgets.LongestRound/4)
	if threads > 1 {
		ticks /= whileOthersWait
	}
	return max(ticks, budgets.Round/4)
}

// splitForSamples splits a stratum whose branches are better estimated apart.
// With keepsOrder it does so only on the variable that the count has chosen.
func (s *Search) splitForSamples(n *node, keepsOrder bool) {
	st := n.stratum
	if st.portfolio == nil || n.isFinished() || st.isBeingCounted() || st.portfolio.IsSymmetric() {
		return
	}
	if s.room() < roomForSplit || !s.canAfford(1, len(n.scope.variables)) {
		return
	}
	missed := st.portfolio.Verdict().Literal
	switch {
	case missed != 0 && !st.isParted && !keepsOrder:
		s.splitOn(n, missed.Var())
		st.isParted = true
		st.wantsRefining = true
	case s.isPartlyCounted(n) || s.hidesProduct(n):
		st.wantsRefining = n.isInner() || s.split(n)
	}
}

// isPartlyCounted reports whether the count has found a good share of what a stratum's draws see.
func (s *Search) isPartlyCounted(n *node) bool {
	st := n.stratum
	return st.isSound() && st.belief.Draws > 0 && n.lower.Approx().Cmp(st.belief.Mean.Scale(countedShare)) > 0
}

// hidesProduct reports whether a stratum has uneven weights, and a few decisions
// would leave it in several large factors. Drawn together, their variances multiply.
func (s *Search) hidesProduct(n *node) bool {
	const mostDecisions, mostFactors, leastUnevenness = 3, 64, 1
	return n.stratum.belief.Unevenness > leastUnevenness && isNearProduct(n, len(n.scope.variables)/mostFactors+1, mostDecisions)
}

// isNearProduct reports whether so many decisions lead from a node to several factors that have some least size.
func isNearProduct(n *node, leastVariables, decisions int) bool {
	if n.isFinished() || decisions < 0 {
		return false
	}
	if n.stack != nil {
		return n.stack.IsNearProduct(leastVariables, decisions)
	}
	if n.isDecision() {
		decisions--
	}
	large := 0
	for _, child := range n.children {
		if isNearProduct(child, leastVariables, decisions) {
			return true
		}
		if child.isOpen() && len(child.scope.variables) >= leastVariables {
			large++
		}
	}
	return !n.isDecision() && large > 1
}

// awaitedLeaves returns the branches that must be opened before their stratum can be refined.
func (s *Search) awaitedLeaves() (leaves []*node) {
	for _, n := range s.strata() {
		if n.stratum.wantsRefining && n.isOpen() {
			leaves = append(leaves, n.children...)
		}
	}
	return leaves
}

// showFinishedBranches splits the leaves whose first branch has been counted, at no
// cost to the count or the samples. It splits the root in any case, and returns the new nodes.
func (s *Search) showFinishedBranches() (branches []*node) {
	if !s.countsExactly() {
		return nil
	}
	for _, n := range s.leaves() {
		isWorthShowing := n.stack != nil && (n.stack.HasFinishedBranch() || n == s.root)
		if isWorthShowing && s.room() > 2*shardLeaves && s.split(n) {
			branches = append(branches, n.children...)
		}
	}
	return branches
}

// refineIfDue always refines a conjunction: the variances of its factors then add, and do not multiply.
func (s *Search) refineIfDue(n *node) bool {
	return (!n.isDecision() || n.stratum.wantsRefining) && s.refine(n)
}
