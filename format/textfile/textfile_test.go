package textfile

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func decodeAll(r io.Reader) (string, error) {
	text, err := Decode(context.Background(), r)
	if err != nil {
		return "", err
	}
	all, err := io.ReadAll(text)
	return string(all), err
}

func TestEveryEncodingAndLineEndGivesTheSameText(t *testing.T) {
	for _, want := range []string{"", "7", "a é\n\n模型\n", strings.Repeat("1 2\n", 200)} {
		for _, newline := range []string{"\n", "\r\n", "\r"} {
			for _, e := range []encoding.Encoding{
				encoding.Nop, unicode.UTF8BOM,
				unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
				unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
				utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
			} {
				file, err := e.NewEncoder().String(strings.ReplaceAll(want, "\n", newline))
				if err != nil {
					t.Fatal(err)
				}
				for _, r := range []io.Reader{strings.NewReader(file), iotest.OneByteReader(strings.NewReader(file))} {
					if got, err := decodeAll(r); got != want || err != nil {
						t.Errorf("%.40q gave %.40q, %v", file, got, err)
					}
				}
			}
		}
	}
}

func TestAFailureOutlastsAPeek(t *testing.T) {
	failure := errors.New("disk on fire")
	text, err := Decode(context.Background(), io.MultiReader(strings.NewReader(strings.Repeat("a", 300)), iotest.ErrReader(failure)))
	if err != nil {
		t.Fatal(err)
	}
	text.Peek(1000)
	if _, err := io.ReadAll(text); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
}

func TestLimitOnText(t *testing.T) {
	_, err := io.ReadAll(&lineFeeds{ctx: context.Background(), r: strings.NewReader("12345"), allowed: 4})
	if !errors.Is(err, ErrLimit) {
		t.Errorf("got %v", err)
	}
}
