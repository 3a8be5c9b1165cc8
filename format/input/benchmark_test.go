package input_test

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"pkc/format/input"
)

// large is a text in three parts, of which the middle one is repeated. That is given its number, and two earlier ones.
type large struct{ name, start, item, end string }

func (l large) text(items int) string {
	var text strings.Builder
	text.WriteString(l.start)
	item := strings.NewReplacer("$i", "%[1]d", "$j", "%[2]d", "$k", "%[3]d").Replace(l.item)
	for i := 1; i <= items; i++ {
		fmt.Fprintf(&text, item, i, i-1, i/2)
	}
	return text.String() + l.end
}

const row = "0.125 0.375 0.4375 0.0625 "

var larges = []large{
	{"UVL", "features\n\tRoot\n\t\toptional\n\t\t\tFeature_0\n", "\t\t\tFeature_$i {constraint Feature_$i => Feature_$j | !Feature_$k}\n", ""},
	{"FeatureIDE", "<featureModel><struct><and name=\"Root\">\n", "\t\t\t<alt mandatory=\"true\" name=\"Group_$i\">\n\t\t\t\t<feature name=\"Feature_$i\"/>\n\t\t\t</alt>\n", "</and></struct></featureModel>"},
	{"SXFM", "<feature_model><feature_tree>\n:r Root(_r)\n", "\t:o Feature number $i(_r_$i)\n", "</feature_tree></feature_model>"},
	{"OPB", "* no header\n", "+1 x$i +1 ~x$j +1 x$k >= 1 ;\n", ""},
	{"Bench", "INPUT(wire_0)\nOUTPUT(wire_50000)\n", "INPUT(in_$i)\nwire_$i = NAND(wire_$j, wire_$k, in_$i)\n", ""},
	{"XMLBIF", "<BIF><NETWORK>", "<VARIABLE TYPE=\"nature\">\n\t<NAME>V$i</NAME>\n\t<OUTCOME>low</OUTCOME>\n\t<OUTCOME>high</OUTCOME>\n</VARIABLE>\n" +
		"<DEFINITION>\n\t<FOR>V$i</FOR>\n\t<TABLE>0.4375 0.5625</TABLE>\n</DEFINITION>\n", "</NETWORK></BIF>"},
	{"XDSL", "<smile><nodes><cpt id='V0'><state id='a'/><state id='b'/><state id='c'/><state id='d'/><probabilities>" + row + "</probabilities></cpt>",
		"<cpt id='V$i'><state id='a'/><state id='b'/><state id='c'/><state id='d'/><parents>V$j</parents><probabilities>" + row + row + row + row + "</probabilities></cpt>\n", "</nodes></smile>"},
	{"NET", "node V0 { states = (\"a\" \"b\" \"c\" \"d\"); } potential (V0) { data = (" + row + "); }\n",
		"node V$i\n{\n  states = (\"a\" \"b\" \"c\" \"d\");\n}\npotential (V$i | V$j)\n{\n  data = (" + row + row + row + row + ");\n}\n", ""},
}

func andChain(gates int) string {
	var text strings.Builder
	fmt.Fprintf(&text, "aag %d 2 0 1 %d\n2\n4\n%d\n", gates+2, gates, 2*gates+4)
	for gate := 3; gate <= gates+2; gate++ {
		fmt.Fprintln(&text, 2*gate, 2*gate-1, gate)
	}
	return text.String()
}

// binaryAndChain is the same circuit in about four bytes a gate.
func binaryAndChain(gates int) string {
	file := fmt.Appendf(nil, "aig %d 2 0 1 %d\n%d\n", gates+2, gates, 2*gates+4)
	for gate := 3; gate <= gates+2; gate++ {
		file = binary.AppendUvarint(file, 1)
		file = binary.AppendUvarint(file, uint64(gate-1))
	}
	return string(file)
}

func BenchmarkRead(b *testing.B) {
	for _, items := range []int{50_000, 100_000} {
		run := func(name, text string) {
			b.Run(fmt.Sprint(name, "/", items), func(b *testing.B) {
				b.SetBytes(int64(len(text)))
				for b.Loop() {
					if _, _, err := input.Read(b.Context(), strings.NewReader(text), input.Options{}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		for _, l := range larges {
			run(l.name, l.text(items))
		}
		run("AIGER", andChain(items))
		run("binary-AIGER", binaryAndChain(items))
	}
}
