package sat

import (
	"os"
	"path/filepath"
	"testing"

	"pkc/compile/internal/work"
	"pkc/format/cnf"
)

// BenchmarkFirstModel loads and solves the files that the pattern in PKC_FORMULAS names.
func BenchmarkFirstModel(b *testing.B) {
	const mostTicks = 2e9
	paths, err := filepath.Glob(os.Getenv("PKC_FORMULAS"))
	if err != nil || len(paths) == 0 {
		b.Skip("PKC_FORMULAS names no file")
	}
	for _, path := range paths {
		b.Run(filepath.Base(path), func(b *testing.B) {
			f, result := readFormula(b, path).Clausal(), Undecided
			var s *Solver
			for b.Loop() {
				s = New(f.Variables, work.NewMeter())
				var literals []Lit
				for clause := range f.Clauses() {
					literals = literals[:0]
					for _, l := range clause {
						literals = append(literals, FromDIMACS(l))
					}
					s.AddClause(literals...)
				}
				for result = Undecided; result == Undecided && s.Ticks < mostTicks; {
					result = s.Solve(nil, 150+s.Conflicts/8)
				}
			}
			b.ReportMetric(float64(s.Conflicts), "conflicts")
			b.ReportMetric(float64(s.Ticks), "ticks")
			b.ReportMetric(float64(min(result, 1)), "decided")
		})
	}
}

func readFormula(b *testing.B, path string) *cnf.Formula {
	file, err := os.Open(path)
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	f, _, err := cnf.Read(b.Context(), file, cnf.ReadOptions{Name: path})
	if err != nil {
		b.Fatal(err)
	}
	return f
}
