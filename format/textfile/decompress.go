package textfile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// maxWindow is twice what "zstd --long" uses. A frame's claim is allocated unseen.
const maxWindow = 256 << 20

func decompress(raw *bufio.Reader) (io.Reader, error) {
	head, err := peek(raw, 6)
	if err != nil {
		return nil, err
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	var d decompressor
	switch {
	case starts("\x1f\x8b"):
		d.format = "gzip"
		d.Reader, err = gzip.NewReader(raw)
	case starts("\xfd7zXZ\x00"):
		d.format = "xz"
		d.Reader, err = xz.NewReader(&xzEnding{r: raw})
	case starts("BZh"):
		d.format, d.Reader = "bzip2", bzip2.NewReader(raw)
	case starts("\x28\xb5\x2f\xfd"), starts("\x50\x2a\x4d\x18"): // pzstd starts with a skippable frame
		d.format = "zstd"
		d.Reader, err = zstd.NewReader(raw, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
	default:
		return raw, nil
	}
	if err != nil {
		return nil, d.explain(err)
	}
	return &d, nil
}

// decompressor names the format in errors, and repeats the first one.
type decompressor struct {
	io.Reader
	format string
	err    error
}

func (d *decompressor) Read(p []byte) (n int, err error) {
	if d.err == nil {
		if n, d.err = d.Reader.Read(p); d.err != nil && d.err != io.EOF {
			d.err = d.explain(d.err)
		}
	}
	return n, d.err
}

func (d *decompressor) explain(err error) error {
	if source, ok := errors.AsType[*Error](err); ok {
		return source
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) || errors.Is(err, errNoFooter) {
		return &Error{Cause: fmt.Sprintf("the %s data is cut short", d.format), Err: ErrDamaged}
	}
	return &Error{Cause: fmt.Sprintf("the %s data is damaged: %v", d.format, err), Err: ErrDamaged}
}

var errNoFooter = errors.New("no xz footer")

// xzEnding insists on the footer's magic bytes, because the xz package takes a
// file that is cut at the start of a block for a whole one.
type xzEnding struct {
	r    io.Reader
	last [2]byte // before any padding of zeros
}

func (x *xzEnding) Read(p []byte) (int, error) {
	n, err := x.r.Read(p)
	for _, b := range p[:n] {
		if b != 0 {
			x.last = [2]byte{x.last[1], b}
		}
	}
	if err == io.EOF && x.last != [2]byte{'Y', 'Z'} {
		err = errNoFooter
	}
	return n, err
}
