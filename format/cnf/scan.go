package cnf

import (
	"bytes"
	"context"
	"io"
	"unicode/utf8"

	"pkc/format/textfile"
)

const (
	bufferSize = 64 << 10
	// maxTokenBytes bounds numbers and names; arithmetic on longer weights is not linear.
	maxTokenBytes = 4096
)

// scanner splits text into lines and tokens in a fixed buffer, however long a line is.
type scanner struct {
	ctx      context.Context
	source   io.Reader
	buffer   []byte
	position int
	line     int
	err      error // why there is no more input
}

func newScanner(ctx context.Context, source io.Reader) *scanner {
	return &scanner{ctx: ctx, source: source, buffer: make([]byte, 0, bufferSize), line: 1}
}

// fill moves the unread bytes to the front, and reports whether it added any.
func (s *scanner) fill() bool {
	kept := copy(s.buffer, s.buffer[s.position:])
	s.buffer, s.position = s.buffer[:kept], 0
	for s.err == nil && len(s.buffer) == kept {
		var n int
		n, s.err = s.source.Read(s.buffer[kept:cap(s.buffer)])
		s.buffer = s.buffer[:kept+n]
	}
	return len(s.buffer) > kept
}

// isBlank includes the end-of-file mark of DOS.
func isBlank(b byte) bool { return b == ' ' || b == '\t' || b == '\v' || b == '\f' || b == 0x1a }

// token returns the line's next token, valid until the next call, or nil at the
// line's end. A token of more than maxTokenBytes may come in pieces, the first
// of which is longer than that.
func (s *scanner) token() []byte {
	for {
		buffer, start := s.buffer, s.position
		for start < len(buffer) && isBlank(buffer[start]) {
			start++
		}
		end, seen := start, byte(0)
		for ; end < len(buffer); end++ {
			b := buffer[end]
			if b <= ' ' && (isBlank(b) || b == '\n') {
				break
			}
			seen |= b
		}
		s.position = start
		if end == len(buffer) && end-start <= maxTokenBytes && s.err == nil {
			s.fill()
			continue
		}
		if start == end {
			return nil
		}
		token := buffer[start:end]
		if seen >= utf8.RuneSelf {
			token = s.cutAtWideBlank(token)
			if len(token) == 0 {
				continue
			}
		}
		s.position += len(token)
		return token
	}
}

// longToken returns a copy of the next token, whole unless it has over most bytes.
func (s *scanner) longToken(most int) []byte {
	token := bytes.Clone(s.token())
	for len(token) > maxTokenBytes && len(token) <= most && (s.position < len(s.buffer) || s.fill()) {
		b := s.buffer[s.position]
		if b <= ' ' || b >= utf8.RuneSelf {
			break
		}
		token = append(token, b)
		s.position++
	}
	return token
}

// cutAtWideBlank skips the blanks outside ASCII that start a token, and ends it at the next.
func (s *scanner) cutAtWideBlank(token []byte) []byte {
	if trimmed := bytes.TrimLeftFunc(token, textfile.IsSpace); len(trimmed) < len(token) {
		s.position += len(token) - len(trimmed)
		return nil
	}
	if blank := bytes.IndexFunc(token, textfile.IsSpace); blank >= 0 {
		return token[:blank]
	}
	return token
}

// nextLine skips the rest of the line, and reports whether it had an ending.
func (s *scanner) nextLine() bool {
	for s.position < len(s.buffer) || s.fill() {
		if at := bytes.IndexByte(s.buffer[s.position:], '\n'); at >= 0 {
			s.position += at + 1
			s.line++
			return true
		}
		s.position = len(s.buffer)
	}
	return false
}

// integerCap lies above every limit, and far from overflow.
const integerCap = 1 << 40

// parseInteger reads a decimal integer, cut off at ±integerCap.
func parseInteger(token []byte) (n int64, ok bool) {
	if len(token) == 0 || len(token) > maxTokenBytes {
		return 0, false
	}
	negative := token[0] == '-'
	if negative || token[0] == '+' {
		token = token[1:]
	}
	for _, b := range token {
		if b-'0' > 9 {
			return 0, false
		}
		n = min(n*10+int64(b-'0'), integerCap)
	}
	if negative {
		return -n, n != 0
	}
	return n, len(token) > 0
}

// is compares a token with a keyword, in either case.
func is(token []byte, keyword string) bool {
	return len(token) == len(keyword) && bytes.EqualFold(token, []byte(keyword))
}
