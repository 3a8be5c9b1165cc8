package network

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const quotedPattern = `"(?:[^"\\]|\\.)*"`

var observationPattern = regexp.MustCompile(`^(` + quotedPattern + `|[^\s,=]+?)\s*(!?=)\s*(` + quotedPattern + `|[^\s,]+)`)

// ParseObservations reads observations that spaces or commas part: `HR=HIGH BP!=LOW`.
// Each is split at its first "=". A name with spaces or commas goes in double
// quotes. Numbers from 0 serve where the network has no names.
func (n *Network) ParseObservations(text string) (observations []Observation, err error) {
	for {
		if text = strings.TrimLeft(text, ", \t\r\n"); text == "" {
			return observations, nil
		}
		parts := observationPattern.FindStringSubmatch(text)
		if parts == nil {
			return nil, fmt.Errorf("%s is not VARIABLE=STATE or VARIABLE!=STATE", quote(strings.Fields(text + " .")[0]))
		}
		o, err := n.observation(unquote(parts[1]), unquote(parts[3]))
		if err != nil {
			return nil, err
		}
		o.Excluded = parts[2] == "!="
		observations, text = append(observations, o), text[len(parts[0]):]
	}
}

func unquote(name string) string {
	if len(name) < 2 || name[0] != '"' || name[len(name)-1] != '"' {
		return name
	}
	return strings.NewReplacer(`\"`, `"`, `\\`, `\`).Replace(name[1 : len(name)-1])
}

func (n *Network) observation(name, label string) (o Observation, err error) {
	o.Variable = slices.IndexFunc(n.Variables, func(v Variable) bool { return v.Labels != nil && v.Name == name })
	if o.Variable >= 0 {
		labels := n.Variables[o.Variable].Labels
		if o.State = slices.Index(labels, label); o.State < 0 {
			return o, fmt.Errorf("variable %s has no state %s; it has %s", quote(name), quote(label), quoteList(labels))
		}
		return o, nil
	}
	o.Variable, err = strconv.Atoi(name)
	if err != nil || slices.ContainsFunc(n.Variables, func(v Variable) bool { return v.Labels != nil }) {
		return o, fmt.Errorf("no variable is called %s", quote(name))
	}
	if o.State, err = strconv.Atoi(label); err != nil {
		return o, fmt.Errorf("variable %d has no state %s: states are numbered from 0", o.Variable, quote(label))
	}
	return o, n.Check([]Observation{o})
}

func quoteList(names []string) string {
	const shown = 12
	var quoted []string
	for _, name := range names[:min(len(names), shown)] {
		quoted = append(quoted, quote(name))
	}
	if len(names) > shown {
		quoted = append(quoted, "...")
	}
	return strings.Join(quoted, ", ")
}

// Format returns an observation as [Network.ParseObservations] reads it.
func (n *Network) Format(o Observation) string {
	relation := "="
	if o.Excluded {
		relation = "!="
	}
	return quoteIfAny(n.Name(o.Variable), "=!") + relation + quoteIfAny(n.Label(o.Variable, o.State), "")
}

func quoteIfAny(name, marks string) string {
	if name != "" && !strings.ContainsAny(name, " \t\n\f\r,\""+marks) {
		return name
	}
	return `"` + strings.NewReplacer(`"`, `\"`, `\`, `\\`).Replace(name) + `"`
}
