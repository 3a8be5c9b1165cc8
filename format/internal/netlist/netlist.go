// Package netlist holds a combinational circuit, from whatever file, and encodes it.
package netlist

import (
	"pkc/format/cnf"
	"pkc/format/internal/encode"
	"pkc/format/internal/reading"
)

// Signal is twice the number of a node, and one more for its negation.
type Signal uint32

// Node returns the number of the signal's.
func (s Signal) Node() int { return int(s / 2) }

// Kind is that of a [Node].
type Kind uint8

// A node is Undefined until a line says what it is.
const (
	Undefined Kind = iota
	Input
	And
	Or
	Xor
)

// Node is an input or a gate. Its Line is that of its definition, or without one of its first use.
type Node struct {
	Kind      Kind
	IsNegated bool
	Line      int
	Operands  []Signal
}

// Port is an input or an output.
type Port struct {
	Name   string
	Signal Signal
}

// Circuit has its nodes in any order.
type Circuit struct {
	*reading.File
	Nodes           []Node
	Inputs, Outputs []Port
	// Describe names a node in an error.
	Describe func(node int) string
}

// Encode returns a formula with a variable for each input. Every output
// must be true, unless they are free: each then gets a variable too.
func (c *Circuit) Encode(areOutputsFree bool) (*cnf.Formula, error) {
	order, err := c.sorted()
	if err != nil {
		return nil, err
	}
	ports := c.Inputs
	if areOutputsFree {
		ports = c.distinctPorts()
	} else if len(c.Outputs) == 0 {
		c.Warn(0, "the circuit has no output, so every input pattern counts")
	}
	names := make([]string, len(ports))
	for i, port := range ports {
		names[i] = port.Name
	}
	b, err := c.NewBuilder(names)
	if err != nil {
		return nil, err
	}
	wires := c.wire(b, order)
	for i := len(c.Inputs); i < len(ports); i++ {
		b.Equate(cnf.Lit(i+1), wires.of(ports[i].Signal))
	}
	for _, output := range c.Outputs {
		if !areOutputsFree {
			b.Clause(wires.of(output.Signal))
		}
	}
	return b.Finish()
}

// distinctPorts returns the inputs, and then the outputs that are not listed already.
func (c *Circuit) distinctPorts() (ports []Port) {
	isListed := map[Port]bool{}
	for _, list := range [][]Port{c.Inputs, c.Outputs} {
		for _, port := range list {
			if !isListed[port] {
				isListed[port] = true
				ports = append(ports, port)
			}
		}
	}
	return ports
}

// wires has a literal by node.
type wires []cnf.Lit

func (w wires) of(s Signal) cnf.Lit { return w[s.Node()] * cnf.Lit(1-2*int32(s%2)) }

func (c *Circuit) wire(b *encode.Builder, order []int) wires {
	w := make(wires, len(c.Nodes))
	for i, input := range c.Inputs {
		w[input.Signal.Node()] = cnf.Lit(i + 1)
	}
	gates := [...]func(...cnf.Lit) cnf.Lit{And: b.And, Or: b.Or, Xor: b.Xor}
	var operands []cnf.Lit
	for _, number := range order {
		node := c.Nodes[number]
		if node.Kind == Input {
			continue
		}
		operands = operands[:0]
		for _, s := range node.Operands {
			operands = append(operands, w.of(s))
		}
		b.Line = node.Line
		w[number] = gates[node.Kind](operands...)
		if node.IsNegated {
			w[number] = -w[number]
		}
	}
	return w
}

// sorted returns the nodes that the outputs depend on, each after its operands. It refuses a fault in any other gate too.
func (c *Circuit) sorted() ([]int, error) {
	s := sorter{Circuit: c, visited: make([]int32, len(c.Nodes)), isDone: make([]bool, len(c.Nodes))}
	s.order = make([]int, 0, len(c.Nodes))
	s.stack = make([]int, 0, len(c.Nodes))
	for _, output := range c.Outputs {
		if err := s.visit(output.Signal.Node()); err != nil {
			return nil, err
		}
	}
	needed := s.order
	for number, node := range c.Nodes {
		if node.Kind == Undefined {
			continue
		}
		if err := s.visit(number); err != nil {
			return nil, err
		}
	}
	return needed, nil
}

// sorter keeps its own stack, since a circuit may be millions of gates deep.
type sorter struct {
	*Circuit
	// visited is, by node, how many of its operands the search has turned to.
	visited      []int32
	isDone       []bool
	stack, order []int
}

func (s *sorter) visit(start int) error {
	if !s.isDone[start] {
		s.stack = append(s.stack, start)
	}
	for len(s.stack) > 0 {
		number := s.stack[len(s.stack)-1]
		node := s.Nodes[number]
		if node.Kind == Undefined {
			return s.Malformed(node.Line, "%s is used, but is neither an input nor a gate", s.Describe(number))
		}
		if int(s.visited[number]) == len(node.Operands) {
			s.isDone[number] = true
			s.order, s.stack = append(s.order, number), s.stack[:len(s.stack)-1]
			continue
		}
		operand := node.Operands[s.visited[number]].Node()
		s.visited[number]++
		switch {
		case s.isDone[operand]:
		case s.visited[operand] > 0:
			return s.Malformed(node.Line, "%s depends on itself: the circuit has a cycle", s.Describe(number))
		default:
			s.stack = append(s.stack, operand)
		}
	}
	return nil
}
