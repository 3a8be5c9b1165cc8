package query

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
	"pkc/format/pdd"
)

// Why a question has no answer. Test for them with [errors.Is].
var (
	// ErrModelsNotKept says that the formula must be compiled again, with Settings.KeepModels.
	ErrModelsNotKept = errors.New("the file was compiled without keeping models")
	// ErrNoModels says that there is certainly no model to draw.
	ErrNoModels = errors.New("there is no model (of a weight above 0) to draw")
	// ErrNoSamples says that a partial compilation must be resumed first.
	ErrNoSamples = errors.New("no sample has found a fitting model yet")
	// ErrAssumption says that an assumption names no shown variable.
	ErrAssumption = errors.New("bad assumption")
)

// Models answers questions about the models of one file, in terms of its
// formula's shown variables. It is safe for concurrent use while the file does
// not change.
type Models struct {
	file      *pdd.File
	reduction *pdd.Reduction
	circuit   *circuit
	// complete says that the diagram lists every model, so that answers are exact.
	complete bool

	shown   []cnf.Var
	weights cnf.WeightTable
	// These are indexed by the formula's variables. A shown one that has 0 in both is free.
	forced assignment
	inCore []cnf.Lit

	// What only some questions need is computed when the first one is asked.
	names       func() nameIndex
	upperBounds func() []number.Count
	description func() Report
	grid        func() grid
	pathWeights func() histogram
}

// Prepare readies a file for any number of questions. The file must have been
// compiled with Settings.KeepModels, unless it is unsatisfiable.
func Prepare(f *pdd.File) (*Models, error) {
	if err := checkFile(f); err != nil {
		return nil, err
	}
	if f.Network != nil {
		return nil, ErrNetwork
	}
	return prepare(f)
}

func prepare(f *pdd.File) (*Models, error) {
	unsatisfiable := f.Status == pdd.StatusUnsatisfiable
	if !unsatisfiable && (!f.Settings.KeepModels || f.Reduction != nil && len(f.Reduction.Defined) > 0) {
		return nil, ErrModelsNotKept
	}
	m := &Models{file: f, reduction: f.Reduction, shown: shownVariables(f.Formula), weights: f.Formula.WeightTable()}
	d := f.Diagram
	if unsatisfiable || d == nil || m.reduction == nil {
		// The formula stands in as its own core, under a single leaf.
		m.reduction, d = identity(f.Formula), new(diagram.Diagram)
		if unsatisfiable {
			d.Root = d.AddKnown(number.Count{})
		} else {
			d.Root = d.AddUnknown(m.weights.Product(nil, m.shown))
		}
	}
	m.circuit = newCircuit(d, m.reduction.Core)
	m.complete = m.circuit.listsEveryModel(len(shownVariables(m.reduction.Core)))
	m.locateVariables()
	m.names = sync.OnceValue(func() nameIndex { return indexNames(f.Formula) })
	m.upperBounds = sync.OnceValue(m.circuit.upperBounds)
	m.description = sync.OnceValue(func() Report { return describe(f) })
	m.grid = sync.OnceValue(func() grid { return newGrid(f.Formula) })
	m.pathWeights = sync.OnceValue(func() histogram { return poolHistograms(f.Streams) })
	return m, nil
}

func allVariables(f *cnf.Formula) []cnf.Var {
	variables := make([]cnf.Var, f.Variables)
	for i := range variables {
		variables[i] = cnf.Var(i + 1)
	}
	return variables
}

func shownVariables(f *cnf.Formula) []cnf.Var {
	if f.Type.Projected() {
		return f.Shown
	}
	return allVariables(f)
}

func identity(f *cnf.Formula) *pdd.Reduction { return &pdd.Reduction{Core: f, Origin: allVariables(f)} }

func (m *Models) locateVariables() {
	m.forced = make(assignment, m.file.Formula.Variables+1)
	m.inCore = make([]cnf.Lit, m.file.Formula.Variables+1)
	for _, l := range m.reduction.Forced {
		m.forced[l.Var()] = l
	}
	for i, v := range m.reduction.Origin {
		if m.file.Formula.IsShown(v) {
			m.inCore[v] = cnf.Lit(i + 1)
		}
	}
	for _, alias := range m.reduction.Aliases {
		m.inCore[alias.Var] = alias.Core
	}
}

// listsEveryModel reports whether each way through the diagram, unless it ends
// in ⊥, meets no unknown leaf and lists all the variables.
func (c *circuit) listsEveryModel(variables int) bool {
	const refuted, open = math.MaxInt32, -1
	listed := make([]int32, c.Root+1) // the fewest on any way
	for _, id := range c.order {
		switch c.Kind(id) {
		case diagram.KindDecision:
			children := c.Decision(id).Child
			if listed[id] = min(listed[children[0]], listed[children[1]]); listed[id] != refuted && listed[id] != open {
				listed[id]++
			}
		case diagram.KindConjunction:
			conjunction := c.Conjunction(id)
			listed[id] = int32(len(conjunction.Literals) + len(conjunction.Free))
			for _, child := range conjunction.Children {
				switch {
				case listed[id] == refuted || listed[child] == refuted:
					listed[id] = refuted
				case listed[id] == open || listed[child] == open:
					listed[id] = open
				default:
					listed[id] += listed[child]
				}
			}
		case diagram.KindKnown:
			if c.Value(id).IsZero() {
				listed[id] = refuted
			}
		case diagram.KindUnknown:
			listed[id] = open
		}
	}
	return int(listed[c.Root]) >= variables
}

// A condition is a set of assumptions, sorted by where their variables went.
type condition struct {
	// refuted says that they contradict each other or a forced literal.
	refuted bool
	// core and free hold each literal once, in the core's numbering and in the formula's.
	core, free   []cnf.Lit
	coreAssumed  assignment
	outerAssumed assignment // of the free variables
	// factor is what the variables outside the core now multiply its count by.
	factor number.Count
}

func (m *Models) condition(literals []cnf.Lit) (*condition, error) {
	c := &condition{
		coreAssumed:  make(assignment, m.reduction.Core.Variables+1),
		outerAssumed: make(assignment, m.file.Formula.Variables+1),
	}
	add := func(l cnf.Lit, assumed assignment, list *[]cnf.Lit) {
		if assumed[l.Var()] == 0 {
			assumed[l.Var()], *list = l, append(*list, l)
		}
		c.refuted = c.refuted || assumed.excludes(l)
	}
	for _, l := range literals {
		if err := m.checkAssumption(int64(l)); err != nil {
			return nil, err
		}
		switch core := m.inCore[l.Var()]; {
		case core != 0 && l > 0:
			add(core, c.coreAssumed, &c.core)
		case core != 0:
			add(-core, c.coreAssumed, &c.core)
		case m.forced[l.Var()] != 0:
			c.refuted = c.refuted || m.forced.excludes(l)
		default:
			add(l, c.outerAssumed, &c.free)
		}
	}
	if !c.refuted {
		c.factor = m.weights.Product(slices.Concat(m.reduction.Forced, c.free), unassumed(m.reduction.Free, c.outerAssumed)).Mul(m.file.Formula.Scale())
	}
	return c, nil
}

func unassumed(variables []cnf.Var, assumed assignment) []cnf.Var {
	return slices.DeleteFunc(slices.Clone(variables), func(v cnf.Var) bool { return assumed[v] != 0 })
}

func (m *Models) checkAssumption(literal int64) error {
	formula := m.file.Formula
	switch v := max(literal, -literal); {
	case v < 1 || v > int64(formula.Variables):
		return fmt.Errorf("%w %d: the formula has %d variables, numbered from 1", ErrAssumption, literal, formula.Variables)
	case !formula.IsShown(cnf.Var(v)):
		return fmt.Errorf("%w %d: the projection hides that variable", ErrAssumption, literal)
	}
	return nil
}

// freeWeights returns the weights of a free variable's literals, with 0 for one assumed false.
func (m *Models) freeWeights(v cnf.Var, c *condition) (weights [2]number.Approx) {
	for arc := range weights {
		if l := arcLiteral(v, arc); !c.outerAssumed.excludes(l) {
			weights[arc] = m.weights.Of(l).Approx()
		}
	}
	return weights
}

// chanceOfTrue returns the share of the positive literal in a pair of masses.
func chanceOfTrue(mass [2]number.Approx) float64 { return mass[1].Div(mass[0].Add(mass[1])).Float64() }
