package query_test

import (
	"math/big"
	"testing"

	"pkc/format/number"
	"pkc/format/pdd"
	"pkc/query"
)

func TestMultiplierDoesNotHideAFewModelsInAVastSpace(t *testing.T) {
	file := evenFile(5 << 20)
	file.Formula.Multiplier = big.NewRat(1<<20, 1)
	file.Lower, file.Upper, file.Audit = number.Integer(1<<20), number.Integer(1<<60), pdd.Audit{Scouted: true}
	if report := must(query.Summarize(file, 0.99)); report.Settled {
		t.Errorf("settled: %+v", report)
	}
}
