package wire

import "pkc/format/number"

// Codec is a Writer or a Reader, so that one list of fields serves to save and to restore.
type Codec interface {
	Floats(...*float64)
	// Measures are floats that are not negative.
	Measures(...*float64)
	Approxes(...*number.Approx)
}

// Floats implements [Codec].
func (w *Writer) Floats(fields ...*float64) {
	for _, field := range fields {
		w.Float(*field)
	}
}

// Measures implements [Codec].
func (w *Writer) Measures(fields ...*float64) { w.Floats(fields...) }

// Approxes implements [Codec].
func (w *Writer) Approxes(fields ...*number.Approx) {
	for _, field := range fields {
		w.Approx(*field)
	}
}

// Floats implements [Codec].
func (r *Reader) Floats(fields ...*float64) {
	for _, field := range fields {
		*field = r.Float()
	}
}

// Measures implements [Codec].
func (r *Reader) Measures(fields ...*float64) {
	for _, field := range fields {
		if *field = r.Float(); !r.Require(0 <= *field && *field < 1e100) {
			*field = 0
		}
	}
}

// Approxes implements [Codec].
func (r *Reader) Approxes(fields ...*number.Approx) {
	for _, field := range fields {
		*field = r.Approx()
	}
}
