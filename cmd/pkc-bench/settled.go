package main

import (
	"fmt"
	"math"
	"strconv"
)

// errorsOff returns by how many of its own standard errors an estimate misses the reference.
// It is 0 if the reference has too few digits to tell.
func (r *result) errorsOff() float64 {
	if r.kind != referenceEstimate && r.compare(r.count, 0) == 0 {
		return 0
	}
	return math.Abs(1/(1+r.countError())-1) / r.claimedError
}

// confidentMiss says how a settled estimate is wrong, if it is.
func (r *result) confidentMiss() string {
	if r.answer == answerEstimate && r.isSettled && math.Abs(r.countError()) > 0.2 && r.errorsOff() > 5 {
		return fmt.Sprintf("%s, with a claimed error of %.2g%%", signedError(r.countError()), 100*r.claimedError)
	}
	return ""
}

// settled says how far each program's own errors can be believed.
func (m *markdown) settled(programs []string, results []*result) {
	hasTable := false
	for _, program := range programs {
		var estimates, settled, beyondTwo, beyondFive, near, nearAndSettled int
		for _, r := range results {
			if r.program != program || r.answer != answerEstimate || !r.hasReference() || r.kind == referenceEstimate || math.IsNaN(r.claimedError) {
				continue
			}
			isNear := math.Abs(r.countError()) <= 0.02
			for counter, holds := range map[*int]bool{
				&estimates: true, &settled: r.isSettled, &near: isNear, &nearAndSettled: isNear && r.isSettled,
				&beyondTwo: r.isSettled && r.errorsOff() > 2, &beyondFive: r.isSettled && r.errorsOff() > 5,
			} {
				if holds {
					*counter++
				}
			}
		}
		if estimates == 0 {
			continue
		}
		if !hasTable {
			m.table("Settled estimates", "Each run counts, if it claims an error and its reference is no estimate.",
				"Program", "Settled", "Beyond two errors", "Beyond five errors", "Settled, of those within 2%")
		}
		hasTable = true
		m.row(program, outOf(settled, estimates), strconv.Itoa(beyondTwo), strconv.Itoa(beyondFive), outOf(nearAndSettled, near))
	}
}
