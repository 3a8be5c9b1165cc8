package viz

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"pkc/format/cnf"
	"pkc/format/diagram"
	"pkc/format/number"
	"pkc/format/pdd"
)

// everyKind has a vertex of each kind, over a core that renumbers the variables.
func everyKind() *pdd.File {
	d := &diagram.Diagram{}
	constants := [2]diagram.ID{d.AddKnown(number.Count{}), d.AddConjunction(diagram.Conjunction{})}
	inner := d.AddDecision(diagram.Decision{Var: 4, Child: constants, Probability: 1, Frequency: [2]uint64{0, 3}})
	parts := d.AddConjunction(diagram.Conjunction{
		Literals: []cnf.Lit{-2}, Free: []cnf.Var{3}, Children: []diagram.ID{inner, d.AddKnown(number.Integer(7))},
	})
	d.AddKnown(number.Integer(99)) // out of reach
	unknown := d.AddUnknown(number.Integer(64))
	d.Root = d.AddDecision(diagram.Decision{Var: 1, Child: [2]diagram.ID{unknown, parts}, Probability: 0.6, Frequency: [2]uint64{0, 3}})
	return &pdd.File{
		Formula: &cnf.Formula{Variables: 11, Type: cnf.MC, Names: map[cnf.Var]string{5: "engine"}},
		Reduction: &pdd.Reduction{
			Core: &cnf.Formula{Variables: 7}, Origin: []cnf.Var{5, 6, 7, 8, 9, 10, 11},
			Forced: []cnf.Lit{-1}, Free: []cnf.Var{2}, Aliases: []pdd.Alias{{Var: 3, Core: -1}}, Defined: []cnf.Var{4},
		},
		Diagram: d,
	}
}

func dotText(t *testing.T, f *pdd.File, o DotOptions) string {
	t.Helper()
	var out strings.Builder
	if err := Dot(&out, f, o); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%.3000s", part, text)
		}
	}
}

// svgTexts returns the text elements of an SVG image, which must be well formed.
func svgTexts(t *testing.T, image []byte) []string {
	t.Helper()
	var texts []string
	for decoder := xml.NewDecoder(bytes.NewReader(image)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return texts
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "text" {
			texts = append(texts, "")
			err = decoder.DecodeElement(&texts[len(texts)-1], &start)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestDotDrawsEveryKind(t *testing.T) {
	text := dotText(t, everyKind(), DotOptions{})
	wantAll(t, text, `label="engine"`, `label="x8"`, `label="∧\n¬x6\nfree: x7"`, `label="?"`, `label="7"`, `label="⊤"`, `label="⊥"`,
		`⟨0.4, 0⟩ ",style="dashed"`, `⟨0.6, 3⟩ ",style="solid"`,
		"removed 4 of 11", "1 forced: ¬x1", "1 free: x2", "x3 = ¬engine", "1 defined by others: x4", "count by 2.")
	if strings.Contains(text, "…") || strings.Contains(text, `"99"`) || strings.Count(text, "->") != 6 {
		t.Errorf("want six arcs, no cut and no vertex out of reach:\n%s", text)
	}
}

func TestDotCuts(t *testing.T) {
	wantAll(t, dotText(t, everyKind(), DotOptions{Depth: 1}), "3 of 5 vertices", "… 2 parts")
	wantAll(t, dotText(t, everyKind(), DotOptions{MaxVertices: 1}), "1 of 5 vertices", `label="…"`)

	d := &diagram.Diagram{}
	var top diagram.Conjunction
	for v := range cnf.Lit(100_000) {
		top.Literals = append(top.Literals, v+1)
		top.Children = append(top.Children, d.AddKnown(number.Integer(3)))
	}
	for range 100_000 {
		d.Root = d.AddDecision(diagram.Decision{Var: 1, Child: [2]diagram.ID{d.Root, d.Root}, Probability: 0.5})
	}
	top.Children = append(top.Children, d.Root)
	d.Root = d.AddConjunction(top)
	text := dotText(t, &pdd.File{Formula: &cnf.Formula{Variables: 100_000}, Diagram: d}, DotOptions{})
	wantAll(t, text, "40 of 200001 vertices", "… 99997 parts", "and 99986 more")
	if len(text) > 50_000 {
		t.Errorf("a cut diagram takes %d bytes", len(text))
	}
}

func TestNamesStayText(t *testing.T) {
	for name, shown := range map[string]string{
		`a"];b[label="c`:  `a"];b[label="c`,
		`\N\G\l\`:         `\N\G\l\`,
		`<b>&lt;&#65;&`:   `<b>&lt;&#65;&`,
		"a\nb\x00\x1b[2J": `a\nb\x00\x1b[2J`,
		"\xff\u202eé{|}":  `\xff\u202eé{|}`,
	} {
		f := everyKind()
		f.Formula.Names[5] = name
		text := dotText(t, f, DotOptions{})
		if !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) && r != '\n' && r != '\t' }) {
			t.Errorf("%q reaches the output raw", name)
		}
		t.Run("graphviz", func(t *testing.T) {
			if _, err := exec.LookPath("dot"); err != nil {
				t.Skip("Graphviz is not installed")
			}
			graphviz := exec.Command("dot", "-Tsvg")
			graphviz.Stdin = strings.NewReader(text)
			image, err := graphviz.Output()
			if err != nil {
				t.Fatal(err)
			}
			if texts := svgTexts(t, image); !slices.Contains(texts, shown) {
				t.Errorf("no %q among %q", shown, texts)
			}
		})
	}
}

func TestProbabilityIsOneOnlyWhenCertain(t *testing.T) {
	for p, want := range map[float64]string{0: "0", 1: "1", 1.0 / 3: "0.33", 0.9996: "1 − 0.0004", 1e-9: "1e-09"} {
		d := drawing{file: everyKind()}
		root := d.file.Diagram.Root
		d.file.Diagram.Decision(root).Probability = p
		if got := d.probabilityText(root, 1); got != want {
			t.Errorf("%v is written %s, want %s", p, got, want)
		}
	}
}

func TestDotWithoutDiagram(t *testing.T) {
	f := &pdd.File{Formula: &cnf.Formula{Variables: 3}}
	wantAll(t, dotText(t, f, DotOptions{}), `label="?"`, "Nothing has been compiled")
	f.Exact = true
	wantAll(t, dotText(t, f, DotOptions{}), `label="⊥"`)
}

type fullDisk struct{}

var errFull = errors.New("disk full")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestErrors(t *testing.T) {
	f := everyKind()
	for _, err := range []error{Dot(fullDisk{}, f, DotOptions{}), Plot(fullDisk{}, f, SVG), Plot(fullDisk{}, f, PNG)} {
		if !errors.Is(err, errFull) {
			t.Errorf("got %v, want the writer's error", err)
		}
	}
	if Dot(io.Discard, f, DotOptions{Depth: -1}) == nil || Plot(io.Discard, f, "gif") == nil {
		t.Error("a bad option was accepted")
	}
}
