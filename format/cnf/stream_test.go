package cnf_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"pkc/format/cnf"
	"pkc/format/cnf/cnftest"
)

// dimacs writes a formula, with blanks and line endings from the given functions.
func dimacs(f *cnf.Formula, blank, newline func() string) string {
	var text strings.Builder
	line := func(format string, arguments ...any) {
		for word := range strings.FieldsSeq(fmt.Sprintf(format, arguments...)) {
			text.WriteString(word + blank())
		}
		text.WriteString(newline())
	}
	line("c t %s", f.Type)
	line("p cnf %d %d", f.Variables, len(slices.Collect(f.Clauses()))+len(f.Parities))
	for v, w := range f.Weights {
		line("c p weight %d %s 0", v, w.Positive)
		line("c p weight %d %s", -v, w.Negative)
	}
	for _, v := range f.Shown {
		line("c p show %d", v)
	}
	if f.Type.Projected() {
		line("c p show 0")
	}
	for clause := range f.Clauses() {
		line("%s 0", strings.Trim(fmt.Sprint(clause), "[]"))
	}
	for _, parity := range f.Parities {
		line("x%s 0", strings.Trim(fmt.Sprint(parity), "[]"))
	}
	if f.Multiplier != nil {
		line("c MUST MULTIPLY BY %s", f.Multiplier)
	}
	return text.String()
}

func plain(f *cnf.Formula) string {
	return dimacs(f, func() string { return " " }, func() string { return "\n" })
}

func checkSame(t *testing.T, got, want *cnf.Formula) {
	t.Helper()
	same := got.Variables == want.Variables && got.Type == want.Type &&
		slices.Equal(got.Literals, want.Literals) && slices.Equal(got.Shown, want.Shown) &&
		slices.EqualFunc(got.Parities, want.Parities, slices.Equal) && got.Scale().Cmp(want.Scale()) == 0
	for _, f := range []*cnf.Formula{got, want} {
		for v := range f.Weights {
			l := cnf.Lit(v)
			same = same && got.Weight(l).Cmp(want.Weight(l)) == 0 && got.Weight(-l).Cmp(want.Weight(-l)) == 0
		}
	}
	if !same {
		t.Fatalf("read\n%.500s\nwant\n%.500s", plain(got), plain(want))
	}
}

var types = []cnf.Type{cnf.MC, cnf.WMC, cnf.PMC, cnf.PWMC}

func TestRoundTripInAnyLayoutAndEncoding(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	oneOf := func(choices ...string) func() string {
		return func() string { return choices[rng.IntN(len(choices))] }
	}
	encodings := []encoding.Encoding{
		encoding.Nop, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
	}
	for i := range 360 {
		want := cnftest.Random(rng, types[i%4], 12)
		if i%7 == 0 {
			cnftest.AddParities(rng, want)
		}
		text := dimacs(want, oneOf(" ", " ", "\t", "  ", "\u00a0"), oneOf("\n", "\r\n", "\r", "\n\n ", "\nc 模型 1 0\n"))
		text, err := encodings[i%len(encodings)].NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		var r io.Reader = strings.NewReader(text)
		if i%5 == 0 {
			r = iotest.DataErrReader(iotest.OneByteReader(r))
		}
		got, _, err := cnf.Read(context.Background(), r, cnf.ReadOptions{Strict: true})
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		checkSame(t, got, want)
	}
}

// compressedOr holds the formula or in each format.
func compressedOr(t testing.TB) map[string]string {
	// The standard library cannot write bzip2.
	files := map[string]string{"bzip2": "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x93\x7e\x64\x46\x00\x00\x07\xd9\x80\x00\x10\x40\x00\x70\x00" +
		"\x09\x01\x40\x00\x20\x00\x21\xa1\xa6\x4d\x08\x32\x62\x09\xd1\x8e\x30\xee\xa4\x3e\x2e\xe4\x8a\x70\xa1\x21\x26\xfc\xc8\x8c"}
	for format, open := range map[string]func(io.Writer) (io.WriteCloser, error){
		"gzip": func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil },
		"xz": func(w io.Writer) (io.WriteCloser, error) {
			return xz.WriterConfig{DictCap: 4096, BlockSize: 10}.NewWriter(w)
		},
		"zstd": func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w) },
	} {
		var file bytes.Buffer
		w, err := open(&file)
		if err != nil {
			t.Fatal(err)
		}
		_, err = io.WriteString(w, or)
		if err := errors.Join(err, w.Close()); err != nil {
			t.Fatal(err)
		}
		files[format] = file.String()
	}
	return files
}

func TestCompressedFilesAreWholeOrRefused(t *testing.T) {
	want := mustRead(t, or)
	for format, file := range compressedOr(t) {
		checkSame(t, mustRead(t, file), want)
		for length := 6; length < len(file); length++ {
			if _, _, err := read(file[:length], cnf.ReadOptions{}); !errors.Is(err, cnf.ErrMalformed) || !strings.Contains(err.Error(), format) {
				t.Errorf("%s cut to %d of %d bytes: %v", format, length, len(file), err)
			}
		}
		for at := range len(file) {
			damaged := []byte(file)
			damaged[at] ^= 1
			if got, _, err := read(string(damaged), cnf.ReadOptions{}); err == nil {
				checkSame(t, got, want)
			}
		}
	}
}

func TestLinesLongerThanTheBuffer(t *testing.T) {
	want := &cnf.Formula{Variables: 100_000, Type: cnf.PMC}
	for v := range cnf.Var(want.Variables) {
		want.Shown = append(want.Shown, v+1)
		want.Literals = append(want.Literals, -cnf.Lit(v+1))
	}
	want.AddClause()
	long := strings.Repeat("7", 200_000)
	checkSame(t, mustRead(t, "c "+long+"\nc 1 "+long+"\n"+strings.Repeat(" ", 200_000)+plain(want)), want)
	if _, _, err := read(or+strings.Repeat("0", 200_000)+"1 0", cnf.ReadOptions{}); !errors.Is(err, cnf.ErrMalformed) {
		t.Errorf("a literal of 200,001 digits gave %v", err)
	}
}

// endless repeats a line for ever.
type endless struct {
	line   string
	offset int
}

func (e *endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = e.line[e.offset%len(e.line)]
		e.offset++
	}
	return len(p), nil
}

func TestMaxBytesEndsEndlessInput(t *testing.T) {
	for _, line := range []string{"1 ", "1 2 0\n", "c 1 name\n", "c ind 1 0\n", "w 1 0.5\n", "x1 2 0\n", "c weights 1 1 1 1\n", "c x#1 1 2\n"} {
		r := io.MultiReader(strings.NewReader(or), &endless{line: line})
		if _, _, err := cnf.Read(context.Background(), r, cnf.ReadOptions{MaxBytes: 100_000}); !errors.Is(err, cnf.ErrMemory) {
			t.Errorf("%q: %v", line, err)
		}
	}
	if _, _, err := read(or, cnf.ReadOptions{MaxBytes: 12}); err != nil {
		t.Errorf("a formula that just fits: %v", err)
	}
}

func TestContextEndsABlockedRead(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	r, w := io.Pipe()
	defer r.Close()
	go func() {
		io.WriteString(w, or+strings.Repeat("1 2 0\n", 100)+"1 -")
		cancel()
	}()
	if _, _, err := cnf.Read(ctx, r, cnf.ReadOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAFailedReadIsNotAShortFile(t *testing.T) {
	failure := errors.New("disk on fire")
	for _, start := range []string{"", or, or + strings.Repeat("1 0\n", 100) + "-"} {
		r := io.MultiReader(strings.NewReader(start), iotest.ErrReader(failure))
		if _, _, err := cnf.Read(context.Background(), r, cnf.ReadOptions{}); !errors.Is(err, failure) {
			t.Errorf("after %d bytes: %v", len(start), err)
		}
	}
}

func randomThreeCNF(clauses int) string {
	rng := rand.New(rand.NewPCG(5, 6))
	var text strings.Builder
	fmt.Fprintf(&text, "p cnf 100000 %d\n", clauses)
	for range clauses {
		fmt.Fprintln(&text, 1+rng.IntN(100_000), -1-rng.IntN(100_000), 1+rng.IntN(100_000), 0)
	}
	return text.String()
}

func TestNoAllocationForAToken(t *testing.T) {
	text := randomThreeCNF(20_000)
	if allocations := testing.AllocsPerRun(1, func() { mustRead(t, text) }); allocations > 200 {
		t.Errorf("%v allocations for 80,000 tokens", allocations)
	}
}

func BenchmarkRead(b *testing.B) {
	for _, clauses := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(clauses), func(b *testing.B) {
			text := randomThreeCNF(clauses)
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				mustRead(b, text)
			}
		})
	}
}
