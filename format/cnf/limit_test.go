package cnf

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
)

// These limits take gigabytes to reach, so the parser starts just short of them.
func TestLimitsOnSize(t *testing.T) {
	for name, approach := range map[string]func(*parser){
		"parities": func(p *parser) { p.parityLiterals = maxParityLiterals },
		"clauses":  func(p *parser) { p.clauses = MaxClauses },
		"weights":  func(p *parser) { p.weightBits[1] = maxWeightBits - 100 },
	} {
		text := strings.NewReader("p cnf 1 1\n1 0\nx1 0\nw 1 1e-40\n")
		p := &parser{scanner: newScanner(context.Background(), text), options: ReadOptions{Hooks: new(ReadHooks)}, formula: &Formula{}}
		approach(p)
		if err := p.parse(); !errors.Is(err, ErrLimit) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestLimitOnExactlyOneConstraints(t *testing.T) {
	var text strings.Builder
	text.WriteString("p cnf 7000 1\neclauses 1\n")
	for v := range 7000 {
		fmt.Fprint(&text, v+1, " ")
	}
	if _, _, err := Read(context.Background(), strings.NewReader(text.String()), ReadOptions{}); !errors.Is(err, ErrLimit) {
		t.Errorf("got %v", err)
	}
}
