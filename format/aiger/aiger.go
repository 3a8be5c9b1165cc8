// Package aiger reads combinational circuits in Biere's AIGER format, in ASCII or binary.
package aiger

import (
	"context"
	"encoding/binary"
	"io"
	"strconv"
	"strings"

	"pkc/format/cnf"
	"pkc/format/internal/netlist"
	"pkc/format/internal/reading"
	"pkc/format/textfile"
)

// BinaryMagic starts a file that is no text.
const BinaryMagic = "aig "

// Read returns a formula whose models are the input patterns that make every output true. With free
// outputs they are all patterns, and the outputs are variables too. Every error is a [*cnf.Error].
func Read(ctx context.Context, r io.Reader, o cnf.ReadOptions, areOutputsFree bool) (*cnf.Formula, []cnf.Warning, error) {
	content, err := textfile.Unpack(ctx, r)
	if err != nil {
		return nil, nil, reading.Failure(o, err)
	}
	magic, _ := content.Peek(len(BinaryMagic)) // the next read reports any error
	p, open := &parser{isBinary: string(magic) == BinaryMagic}, reading.Open
	if p.isBinary {
		open = reading.OpenBytes
	}
	p.File, err = open(ctx, content, o, 1)
	if err != nil {
		return nil, nil, err
	}
	p.rest, p.Describe = p.Text, func(node int) string { return "literal " + strconv.Itoa(2*node) }
	for _, section := range []func() error{p.header, p.inputs, p.outputs, p.gates, p.symbols} {
		if err := section(); err != nil {
			return nil, nil, err
		}
	}
	formula, err := p.Encode(areOutputsFree)
	return reading.Finish(p.File, formula, err)
}

type parser struct {
	netlist.Circuit
	isBinary bool
	rest     string
	line     int
	// These are the header's claims.
	inputCount, outputCount, gateCount int

	gateSignals reading.Slab[netlist.Signal]
}

// nextLine skips blank ones, and returns "" at the end.
func (p *parser) nextLine() (text string) {
	for text == "" && p.rest != "" {
		text, p.rest, _ = strings.Cut(p.rest, "\n")
		text = reading.Trim(text)
		p.line++
	}
	return text
}

func (p *parser) header() error {
	const form, nodeBytes = `the header must be "aag" or "aig", and the numbers M I L O A`, 160
	words := reading.Words(p.nextLine())
	if len(words) < 6 || len(words) > 10 || words[0] != "aag" && !p.isBinary {
		return p.Malformed(p.line, form)
	}
	var numbers [9]int
	for i, word := range words[1:] {
		number, err := strconv.ParseUint(word, 10, 63)
		if err != nil {
			return p.Malformed(p.line, "stray token %s: %s", reading.Quote(word), form)
		} else if number > cnf.MaxVariables/2 {
			return p.Refuse(cnf.ErrLimit, p.line, "%d in the header passes the limit of %d", number, cnf.MaxVariables/2)
		}
		numbers[i] = int(number)
	}
	if err := p.checkCombinational(numbers[2], numbers[5:]); err != nil {
		return err
	}
	highest := numbers[0]
	p.inputCount, p.outputCount, p.gateCount = numbers[1], numbers[3], numbers[4]
	switch defined := p.inputCount + p.gateCount; {
	case defined > highest || p.isBinary && defined != highest:
		return p.Malformed(p.line, "the header has %d inputs and gates, but its highest variable is %d", defined, highest)
	case 2*(p.outputCount+p.gateCount) > len(p.rest)+1:
		return p.Malformed(p.line, "the file is too short for the header's %d outputs and %d gates", p.outputCount, p.gateCount)
	}
	if err := p.CheckMemory(p.line, nodeBytes*int64(highest)); err != nil {
		return err
	}
	p.Nodes = make([]netlist.Node, highest+1)
	p.Nodes[0].Kind = netlist.Or // of nothing, so false
	return nil
}

// checkCombinational takes the number of latches, and those that version 1.9 adds.
func (p *parser) checkCombinational(latches int, properties []int) error {
	if latches > 0 {
		return p.Unsupported(p.line, "the circuit has %d latches, and no latch is supported: unroll it for some steps first", latches)
	}
	for i, name := range []string{"bad-state properties", "invariant constraints", "justice properties", "fairness constraints"} {
		if properties[i] > 0 {
			return p.Unsupported(p.line, "%s are not supported: make outputs of what is to hold", name)
		}
	}
	return nil
}

// signals reads a line that has so many.
func (p *parser) signals(count int, what string) ([]netlist.Signal, error) {
	text := p.nextLine()
	if text == "" {
		return nil, p.Malformed(p.line, "the file ends where %s should be", what)
	}
	signals := make([]netlist.Signal, 0, count)
	for word := range strings.FieldsFuncSeq(text, textfile.IsSpace) {
		number, err := strconv.ParseUint(word, 10, 32)
		signal := netlist.Signal(number)
		if err != nil {
			return nil, p.Malformed(p.line, "expected %s, but found %s", what, reading.Quote(text))
		} else if signal.Node() >= len(p.Nodes) {
			return nil, p.Malformed(p.line, "literal %d is past the header's highest variable", signal)
		}
		if node := &p.Nodes[signal.Node()]; node.Line == 0 {
			node.Line = p.line
		}
		signals = append(signals, signal)
	}
	if len(signals) != count {
		return nil, p.Malformed(p.line, "expected %s, but found %s", what, reading.Quote(text))
	}
	return signals, nil
}

func (p *parser) define(signal netlist.Signal, kind netlist.Kind, operands []netlist.Signal) error {
	switch node := p.Nodes[signal.Node()]; {
	case signal%2 == 1 || signal == 0:
		return p.Malformed(p.line, "literal %d cannot be defined, as it is odd or a constant", signal)
	case node.Kind != netlist.Undefined:
		return p.Malformed(p.line, "literal %d is defined on line %d already", signal, node.Line)
	}
	p.Nodes[signal.Node()] = netlist.Node{Kind: kind, Line: p.line, Operands: operands}
	return nil
}

func (p *parser) inputs() (err error) {
	for i := range p.inputCount {
		signals := []netlist.Signal{netlist.Signal(2 * (i + 1))}
		if !p.isBinary {
			signals, err = p.signals(1, "an input")
		}
		if err == nil {
			err = p.define(signals[0], netlist.Input, nil)
		}
		if err != nil {
			return err
		}
		p.Inputs = append(p.Inputs, netlist.Port{Name: "i" + strconv.Itoa(i), Signal: signals[0]})
	}
	return nil
}

func (p *parser) outputs() error {
	for i := range p.outputCount {
		signals, err := p.signals(1, "an output")
		if err != nil {
			return err
		}
		p.Outputs = append(p.Outputs, netlist.Port{Name: "o" + strconv.Itoa(i), Signal: signals[0]})
	}
	return nil
}

func (p *parser) gates() (err error) {
	for i := range p.gateCount {
		var signals []netlist.Signal
		if p.isBinary {
			signals, err = p.binaryGate(i)
		} else {
			signals, err = p.signals(3, "a gate of three literals")
		}
		if err == nil {
			err = p.define(signals[0], netlist.And, signals[1:])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// binaryGate reads two operands, each as its distance below the literal before it.
func (p *parser) binaryGate(number int) ([]netlist.Signal, error) {
	signals := append(make([]netlist.Signal, 0, 3), netlist.Signal(2*(p.inputCount+number+1)))
	for above := range 2 {
		distance, length := binary.Uvarint([]byte(p.rest[:min(len(p.rest), binary.MaxVarintLen32)]))
		if length <= 0 || distance > uint64(signals[above]) {
			return nil, p.Malformed(p.line+1, "the binary data of gate %d of %d is cut short or damaged", number+1, p.gateCount)
		}
		p.rest = p.rest[length:]
		signals = append(signals, signals[above]-netlist.Signal(distance))
	}
	return p.gateSignals.Clone(signals), nil
}

// symbols reads names, up to the comments.
func (p *parser) symbols() error {
	for text := p.nextLine(); text != "" && text[0] != 'c'; text = p.nextLine() {
		word := reading.Words(text)[0]
		ports := map[byte][]netlist.Port{'i': p.Inputs, 'o': p.Outputs}[word[0]]
		place, err := strconv.ParseUint(word[1:], 10, 31)
		if err != nil || int(place) >= len(ports) {
			return p.Malformed(p.line, `expected the name of an input or an output, such as "i0 clock", but found %s`, reading.Quote(text))
		}
		if name := reading.Trim(text[len(word):]); name != "" {
			ports[place].Name = p.Name(name, p.line)
		}
	}
	return nil
}
