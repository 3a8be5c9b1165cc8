package query

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"pkc/format/textfile"
)

// isSeparator includes what spreadsheets put between cells.
func isSeparator(r rune) bool { return r == ',' || r == ';' || textfile.IsSpace(r) }

// splitItems cuts a list at its separators, into items that isItem accepts. Names
// may hold separators too, so an item runs on, to at most longest bytes, wherever
// a shorter one would leave the list unreadable. If no cuts will do, it returns
// the word at which the best attempt ended.
func splitItems(text string, longest int, isItem func(string) bool) (items []string, unknown string) {
	furthest, deadEnds := text, map[int]bool{}
	var split func(rest string) bool
	split = func(rest string) bool {
		if rest = strings.TrimLeftFunc(rest, isSeparator); rest == "" || deadEnds[len(rest)] {
			return rest == ""
		}
		if len(rest) <= len(furthest) {
			furthest = rest
		}
		for end := wordEnd(rest, 0); end <= longest; end = wordEnd(rest, end) {
			if isItem(rest[:end]) {
				if items = append(items, rest[:end]); split(rest[end:]) {
					return true
				}
				items = items[:len(items)-1]
			}
			if end == len(rest) {
				break
			}
		}
		deadEnds[len(rest)] = true
		return false
	}
	if split(text) {
		return items, ""
	}
	if quoted := quotedWord.FindString(furthest); quoted != "" {
		return nil, quoted
	}
	return nil, furthest[:wordEnd(furthest, 0)]
}

var quotedWord = regexp.MustCompile(`^[-!~]?"[^"]*"`)

// wordEnd returns the first place after from where a separator or the end follows.
func wordEnd(text string, from int) int {
	_, size := utf8.DecodeRuneInString(text[from:])
	if at := strings.IndexFunc(text[from+size:], isSeparator); at >= 0 {
		return from + size + at
	}
	return len(text)
}

// spellings returns what a word may stand for: itself and, if it is in quotes, what
// is inside, with quotes there as they are, doubled as in CSV, or after a backslash.
func spellings(word string) []string {
	for _, quotes := range [][2]string{{`"`, `"`}, {"“", "”"}} {
		inside, opens := strings.CutPrefix(word, quotes[0])
		if inside, closes := strings.CutSuffix(inside, quotes[1]); opens && closes {
			return []string{word, inside, strings.ReplaceAll(inside, `""`, `"`), strings.ReplaceAll(inside, `\"`, `"`)}
		}
	}
	return []string{word}
}
