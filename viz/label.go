package viz

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/emicklei/dot"

	"pkc/format/cnf"
	"pkc/format/number"
)

const (
	nameLength = 40 // characters of a name, beyond which its middle is dropped
	lineLength = 22 // characters of a line in a list, unless one item has more
	listLines  = 3
)

func variableName(f *cnf.Formula, v cnf.Var) string {
	if int(v) > f.Variables {
		return fmt.Sprintf("link %d", int(v)-f.Variables) // of a long parity
	}
	if f.Names[v] == "" {
		return fmt.Sprintf("x%d", v)
	}
	return shortName(f.Names[v])
}

func shortName(text string) string {
	name := []rune(visible(text))
	if len(name) > nameLength {
		// Long names tend to differ at their ends.
		return string(name[:nameLength/2]) + "…" + string(name[len(name)-nameLength/2+1:])
	}
	return string(name)
}

func literalName(f *cnf.Formula, l cnf.Lit) string {
	if l < 0 {
		return "¬" + variableName(f, l.Var())
	}
	return variableName(f, l.Var())
}

// visible spells out invalid bytes and characters that do not print, as Go does.
func visible(text string) string {
	var out strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if strconv.IsPrint(r) && (r != utf8.RuneError || size > 1) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.Quote(text[:size]), `"`))
		}
		text = text[size:]
	}
	return out.String()
}

// shortList sets the first of count items in a few lines, and says how many are left.
func shortList(prefix string, count int, item func(int) string) []string {
	var lines []string
	for i := range count {
		text, last := item(i), len(lines)-1
		if i < count-1 {
			text += ","
		}
		switch {
		case i == 0:
			lines = append(lines, prefix+text)
		case utf8.RuneCountInString(lines[last]+text) < lineLength:
			lines[last] += " " + text
		case len(lines) < listLines || i == count-1:
			lines = append(lines, text)
		default:
			return append(lines, fmt.Sprintf("and %d more", count-i))
		}
	}
	return lines
}

// countText gives a small integer in full, and marks any other count as rounded.
func countText(c number.Count) string {
	if small, fits := c.Uint64(); c.IsZero() || fits && small < 1e10 {
		return strconv.FormatUint(small, 10)
	}
	return "≈ " + c.Decimal(4, number.Nearest)
}

// shareText says 100% only of the whole.
func shareText(share float64, isWhole bool) string {
	if share >= 0.995 && !isWhole {
		return "> 99%"
	}
	return percent(share)
}

// percent gives two digits, and says 0% only of nothing.
func percent(share float64) string {
	switch {
	case share > 0 && share < 1e-4:
		return "< 0.01%"
	case share >= 0.1:
		return fmt.Sprintf("%.0f%%", 100*share)
	}
	return fmt.Sprintf("%.2g%%", 100*share)
}

// escaper keeps Graphviz from reading text as its escapes and character entities.
var escaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

func centred(lines []string) dot.Literal { return quoteLines(lines, `\n`) }

// leftAligned starts with an empty line, which sets a caption off from the picture.
func leftAligned(lines []string) dot.Literal { return quoteLines(append([]string{""}, lines...), `\l`) }

func quoteLines(lines []string, lineEnd string) dot.Literal {
	var out strings.Builder
	for i, line := range lines {
		out.WriteString(escaper.Replace(line))
		if i < len(lines)-1 || lineEnd != `\n` {
			out.WriteString(lineEnd)
		}
	}
	return dot.Literal(`"` + out.String() + `"`)
}
