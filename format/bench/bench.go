// Package bench reads combinational circuits in the .bench format of the ISCAS benchmarks.
package bench

import (
	"context"
	"io"
	"strings"

	"pkc/format/cnf"
	"pkc/format/internal/netlist"
	"pkc/format/internal/reading"
	"pkc/internal/grow"
)

// Read returns a formula whose models are the input patterns that make every output true. With free
// outputs they are all patterns, and the outputs are variables too. Every error is a [*cnf.Error].
func Read(ctx context.Context, r io.Reader, o cnf.ReadOptions, areOutputsFree bool) (*cnf.Formula, []cnf.Warning, error) {
	const bytesPerByte = 8
	file, err := reading.Open(ctx, r, o, bytesPerByte)
	if err != nil {
		return nil, nil, err
	}
	p := &parser{Circuit: netlist.Circuit{File: file}, signals: make(map[string]netlist.Signal, reading.Foresee(file.Text, "("))}
	p.Describe = func(node int) string { return reading.Quote(p.names[node]) }
	for line, text := range file.Lines {
		statement, _, _ := strings.Cut(text, "#")
		if err := p.statement(reading.Trim(statement), line); err != nil {
			return nil, nil, err
		}
	}
	formula, err := p.Encode(areOutputsFree)
	return reading.Finish(file, formula, err)
}

type parser struct {
	netlist.Circuit
	signals map[string]netlist.Signal
	// names is by node.
	names []string
}

// gate has exactly so many operands, or with -1 any number above 0.
type gate struct {
	kind      netlist.Kind
	isNegated bool
	operands  int
}

var gates = map[string]gate{
	"AND": {netlist.And, false, -1}, "NAND": {netlist.And, true, -1},
	"OR": {netlist.Or, false, -1}, "NOR": {netlist.Or, true, -1},
	"XOR": {netlist.Xor, false, -1}, "XNOR": {netlist.Xor, true, -1},
	"BUF": {netlist.Or, false, 1}, "BUFF": {netlist.Or, false, 1}, "NOT": {netlist.Or, true, 1},
	"GND": {netlist.Or, false, 0}, "VDD": {netlist.And, false, 0},
}

func (p *parser) statement(text string, line int) error {
	if text == "" {
		return nil
	}
	name, call, isGate := strings.Cut(text, "=")
	if !isGate {
		call = text
	}
	function, arguments, hasBracket := strings.Cut(call, "(")
	arguments, isClosed := strings.CutSuffix(arguments, ")")
	if hasBracket && !isClosed {
		return p.Malformed(line, `the line does not end with ")"`)
	}
	function = strings.ToUpper(reading.Trim(function))
	switch {
	case isGate:
		return p.gate(name, function, arguments, line)
	case function == "INPUT":
		signal, err := p.define(arguments, netlist.Node{Kind: netlist.Input, Line: line})
		p.Inputs = append(p.Inputs, p.port(arguments, signal, line))
		return err
	case function == "OUTPUT":
		signal, err := p.signal(arguments, line)
		p.Outputs = append(p.Outputs, p.port(arguments, signal, line))
		return err
	}
	return p.Malformed(line, "expected INPUT(name), OUTPUT(name) or name = GATE(names), but found %s", reading.Quote(text))
}

func (p *parser) port(name string, signal netlist.Signal, line int) netlist.Port {
	return netlist.Port{Name: p.Name(reading.Trim(name), line), Signal: signal}
}

func (p *parser) gate(name, function, arguments string, line int) error {
	g, isKnown := gates[function]
	switch {
	case strings.HasPrefix(function, "DFF"):
		return p.Unsupported(line, "%s is a latch, and latches are not supported: unroll the circuit, or make the latch an input", reading.Quote(reading.Trim(name)))
	case !isKnown:
		return p.Unsupported(line, "the gate %s is not supported, only AND, NAND, OR, NOR, XOR, XNOR, NOT and BUF; save the circuit as AIGER", reading.Quote(function))
	}
	node := netlist.Node{Kind: g.kind, IsNegated: g.isNegated, Line: line}
	if g.operands != 0 || reading.Trim(arguments) != "" {
		node.Operands = make([]netlist.Signal, 0, 1+strings.Count(arguments, ","))
		for argument := range strings.SplitSeq(arguments, ",") {
			operand, err := p.signal(argument, line)
			if err != nil {
				return err
			}
			node.Operands = append(node.Operands, operand)
		}
	}
	if g.operands >= 0 && len(node.Operands) != g.operands {
		return p.Malformed(line, "%s has %d operands, but takes %d", function, len(node.Operands), g.operands)
	}
	_, err := p.define(name, node)
	return err
}

func (p *parser) signal(name string, line int) (netlist.Signal, error) {
	name = reading.Trim(name)
	signal, isKnown := p.signals[name]
	if isKnown {
		return signal, nil
	}
	if name == "" || strings.ContainsAny(name, ",= \t") {
		return 0, p.Malformed(line, "expected one name, but found %s", reading.Quote(name))
	}
	signal = netlist.Signal(2 * len(p.Nodes))
	p.signals[name], p.names = signal, grow.Append(p.names, name)
	p.Nodes = grow.Append(p.Nodes, netlist.Node{Line: line})
	return signal, nil
}

func (p *parser) define(name string, node netlist.Node) (netlist.Signal, error) {
	signal, err := p.signal(name, node.Line)
	if err != nil {
		return 0, err
	}
	if earlier := p.Nodes[signal.Node()]; earlier.Kind != netlist.Undefined {
		return 0, p.Malformed(node.Line, "%s is defined on line %d already", p.Describe(signal.Node()), earlier.Line)
	}
	p.Nodes[signal.Node()] = node
	return signal, nil
}
