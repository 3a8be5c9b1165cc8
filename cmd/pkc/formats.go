package main

import (
	"encoding/binary"
	"encoding/csv"
	"encoding/json"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"pkc/format/cnf"
	"pkc/format/network"
)

// The formats in which models are printed, one a line.
const (
	formatDIMACS = "dimacs"
	formatNames  = "names"
	formatCSV    = "csv"
	formatJSON   = "json"
)

func registerModelFormat(command *cobra.Command, format *choice) {
	format.value = formatDIMACS
	format.register(command, "format", "literals by number or by name, CSV with a header, or a JSON object a line", formatDIMACS, formatNames, formatCSV, formatJSON)
}

// A column is one variable's part of a line.
type column struct {
	heading string
	// words are what to print for each value, in the format at hand.
	words []string
}

// A layout prints lines from words that were made once. Millions of models a second
// leave no time to format anything, nor even for a copy of the right length.
type layout struct {
	header, opening, closing string
	// words have their separators. That of a value is at firsts[column]+value.
	words   []word
	firsts  []int
	long    []string
	longest int // line
}

// A word is as much as one instruction copies: text, and in the last byte its length.
// If that is 0, the first bytes are an index into the layout's long words.
type word [16]byte

const lengthByte = len(word{}) - 1

func (l *layout) addWord(text string) {
	var w word
	if 0 < len(text) && len(text) <= lengthByte {
		w[lengthByte] = byte(copy(w[:], text))
	} else {
		binary.LittleEndian.PutUint64(w[:], uint64(len(l.long)))
		l.long = append(l.long, text)
	}
	l.words = append(l.words, w)
}

// newLayout returns one for the columns. Lines of literals by number end in 0.
func newLayout(format string, columns iter.Seq[column], endsInZero bool) *layout {
	l, separator := &layout{closing: "\n"}, " "
	switch format {
	case formatCSV:
		separator = ","
	case formatJSON:
		l.opening, separator, l.closing = "{", ",", "}\n"
	}
	var headings []string
	for c := range columns {
		prefix := ""
		if len(l.firsts) > 0 {
			prefix = separator
		}
		switch l.firsts = append(l.firsts, len(l.words)); format {
		case formatCSV:
			headings = append(headings, csvCell(c.heading))
		case formatJSON:
			prefix += jsonString(c.heading) + ":"
		}
		for _, text := range c.words {
			l.addWord(prefix + text)
		}
		l.longest += len(prefix) + len(slices.MaxFunc(c.words, func(a, b string) int { return len(a) - len(b) }))
	}
	switch {
	case format == formatCSV:
		l.header = strings.Join(headings, ",") + "\n"
	case endsInZero && len(l.firsts) > 0:
		l.closing = " 0\n"
	case endsInZero:
		l.closing = "0\n"
	}
	return l
}

// csvCell quotes a name as needed, and keeps it text in a spreadsheet.
func csvCell(name string) string {
	var line strings.Builder
	// A Builder takes every write.
	_ = csv.NewWriter(&line).WriteAll([][]string{{inertCell(name)}})
	return strings.TrimSuffix(line.String(), "\n")
}

func jsonString(text string) string {
	quoted, _ := json.Marshal(text) // no string fails
	return inertJSON(quoted)
}

// writeRows prints the header, and then up to limit rows. It reports whether there were more.
func writeRows[V int | cnf.Lit](w io.Writer, l *layout, rows iter.Seq[[]V], limit uint64) (hasMore bool, err error) {
	const chunk = 1 << 16
	buffer := make([]byte, len(l.header)+chunk+len(l.opening)+l.longest+len(l.closing)+len(word{}))
	used := copy(buffer, l.header)
	for row := range rows {
		if hasMore = limit == 0; hasMore {
			break
		}
		limit--
		if used += putRow(buffer[used:], l, row); used >= chunk {
			if _, err := w.Write(buffer[:used]); err != nil {
				return false, err
			}
			used = 0
		}
	}
	_, err = w.Write(buffer[:used])
	return hasMore, err
}

// putRow returns the length of a line. A value is a state, or a literal, of which only the sign matters.
func putRow[V int | cnf.Lit](line []byte, l *layout, row []V) int {
	_, areLiterals := any(V(0)).(cnf.Lit)
	at, words, firsts := copy(line, l.opening), l.words, l.firsts[:len(row)]
	for i, value := range row {
		index := int(value)
		if areLiterals {
			index = int(uint64(-index) >> 63)
		}
		if w := &words[firsts[i]+index]; w[lengthByte] > 0 {
			*(*word)(line[at : at+len(w)]) = *w
			at += int(w[lengthByte])
		} else {
			at += copy(line[at:], l.long[binary.LittleEndian.Uint64(w[:])])
		}
	}
	return at + copy(line[at:], l.closing)
}

// layout returns that of the file's shown variables, or of its network's.
func (p *prepared) layout(format string) *layout {
	if p.network != nil {
		return newLayout(format, networkColumns(p.file.Network, format), false)
	}
	return newLayout(format, func(yield func(column) bool) {
		for _, v := range p.file.Formula.ShownVariables() {
			if !yield(p.column(v, format)) {
				return
			}
		}
	}, format == formatDIMACS)
}

func (p *prepared) column(v cnf.Var, format string) column {
	text := strconv.Itoa(int(v))
	if format == formatDIMACS {
		return column{words: []string{"-" + text, text}}
	}
	// Headings must differ, so a name serves only if it is the variable's own, and not a number.
	spelled, heading := p.models.Spell(v), text
	if name := p.file.Formula.Names[v]; spelled != text && strings.Trim(name, "0123456789") != "" {
		heading = name
	}
	switch format {
	case formatCSV:
		return column{heading, []string{"0", "1"}}
	case formatJSON:
		return column{heading, []string{"false", "true"}}
	}
	// A name that cannot be printed as it is could not be read back.
	if printable(spelled) == spelled {
		text = spelled
	}
	return column{words: []string{"-" + text, text}}
}

func networkColumns(n *network.Network, format string) iter.Seq[column] {
	return func(yield func(column) bool) {
		for v, variable := range n.Variables {
			c := column{heading: n.Name(v)}
			for state := range variable.States {
				text := n.Label(v, state)
				switch {
				case format == formatDIMACS || format == formatNames:
					text = printable(n.Format(network.Observation{Variable: v, State: state}))
				case format == formatCSV:
					text = csvCell(text)
				case variable.Labels != nil:
					text = jsonString(text)
				}
				c.words = append(c.words, text)
			}
			if !yield(c) {
				return
			}
		}
	}
}
