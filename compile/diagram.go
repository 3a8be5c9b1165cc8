package compile

import "pkc/format/pdd"

// WithDiagram serves a query that gave [pkc/query.ErrDiagramNotKept]. It returns a copy of
// the file that keeps its diagram, and goes on from the file's core and search.
// [Run] on that spells out the models behind an exact count, or else draws some.
//
// The copy starts without samples, since the file's own left no models.
func WithDiagram(file *pdd.File) *pdd.File {
	stream := pdd.Stream{Seed: file.Streams[len(file.Streams)-1].Seed}
	for _, old := range file.Streams {
		stream.Seconds += old.Seconds
	}
	copied := &pdd.File{
		Formula: file.Formula, Settings: file.Settings, Status: file.Status,
		Lower: file.Lower, Upper: file.Upper, Exact: file.Exact, Streams: []pdd.Stream{stream},
	}
	copied.Settings.KeepDiagram = true
	if file.Reduction == nil || !file.Reduction.CanExtend() {
		return copied
	}
	// The paper's graph holds the frequencies of the old samples.
	if copied.Reduction, copied.Diagram = file.Reduction, file.Diagram; file.Settings.Method != pdd.MethodPaper {
		copied.Progress = file.Progress
	}
	return copied
}
