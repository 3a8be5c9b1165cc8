package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// note prints one line on standard error.
func note(format string, arguments ...any) {
	fmt.Fprintln(os.Stderr, "pkc:", printable(fmt.Sprintf(format, arguments...)))
}

func warn(format string, arguments ...any) { note("warning: "+format, arguments...) }

// printable spells out whatever a terminal would obey or hide instead of show.
func printable(text string) string {
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if unicode.IsGraphic(r) && (r != utf8.RuneError || size > 1) {
			out.WriteString(text[:size])
		} else {
			quoted := strconv.QuoteToASCII(text[:size])
			out.WriteString(quoted[1 : len(quoted)-1])
		}
		text = text[size:]
	}
	return out.String()
}

// commandLine returns words as a line that a POSIX shell splits into the same words.
func commandLine(words ...string) string {
	special := func(r rune) bool {
		return r > unicode.MaxASCII || !(unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("%+,-./:=@_", r))
	}
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = word
		if word == "" || strings.ContainsFunc(word, special) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// printJSON prints a value on standard output.
func printJSON(value any) error {
	text, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Println(inertJSON(text))
	return err
}

// inertJSON escapes what terminals obey, of which the encoder escapes only the controls of ASCII.
func inertJSON(text []byte) string {
	var out strings.Builder
	for _, r := range string(text) {
		if r != '\n' && r <= 0xffff && !unicode.IsGraphic(r) {
			fmt.Fprintf(&out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// percent shows a fraction to about two digits.
func percent(fraction float64) string {
	if fraction >= 0.0995 {
		return fmt.Sprintf("%.0f%%", 100*fraction)
	}
	return fmt.Sprintf("%.2g%%", 100*fraction)
}

// operand keeps a path from being taken for a flag.
func operand(path string) string {
	if strings.HasPrefix(path, "-") {
		return "./" + path
	}
	return path
}
