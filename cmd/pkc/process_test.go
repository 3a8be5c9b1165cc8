//go:build unix

package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"pkc/format/pdd"
)

// waitFor polls until done; the limit only keeps a broken test from hanging.
func waitFor(t *testing.T, what string, done func() bool) {
	t.Helper()
	for limit := time.Now().Add(5 * time.Minute); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(limit) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// waitFor also fails if the process ends first.
func (p *process) waitFor(t *testing.T, what string, done func() bool) {
	t.Helper()
	waitFor(t, what, func() bool {
		if len(p.ended) > 0 {
			t.Fatalf("ended before %s: %+v", what, p.finish())
		}
		return done()
	})
}

// savedSamples is 0 for a file that does not exist yet. One that does must be whole.
func savedSamples(t *testing.T, path string) (samples uint64) {
	t.Helper()
	if !exists(path) {
		return 0
	}
	file, err := pdd.Load(path)
	check(t, err)
	for _, stream := range file.Streams {
		samples += stream.Samples
	}
	return samples
}

// startEndless returns once a run with no budget has saved more than past samples in hard.pdd.
func startEndless(t *testing.T, folder string, past uint64, arguments ...string) *process {
	t.Helper()
	endless := []string{"--time=0", "--jobs=1", "--checkpoint=1ms", "--json"}
	p := start(t, folder, slices.Concat([]string{"pkc"}, arguments, endless)...)
	p.waitFor(t, "a checkpoint", func() bool { return savedSamples(t, filepath.Join(folder, "hard.pdd")) > past })
	return p
}

func expectFiles(t *testing.T, folder, want string) {
	t.Helper()
	entries, err := os.ReadDir(folder)
	check(t, err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if got := strings.Join(names, " "); got != want {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func TestSignalSavesAndReports(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		folder := scratch(t)
		p := startEndless(t, folder, 0, "compile", "hard.cnf")
		check(t, p.Process.Signal(signal))
		report := p.finish().expect(t, exitResult).report(t)
		if saved := savedSamples(t, filepath.Join(folder, "hard.pdd")); report.Estimate == nil || report.Samples != saved {
			t.Errorf("%v: reported %+v, saved %d samples", signal, report, saved)
		}
		expectFiles(t, folder, "hard.cnf hard.pdd")
	}
}

// startStarved returns once a command is blocked on half a formula on its standard input.
func startStarved(t *testing.T, folder string, words ...string) (*process, func() error) {
	t.Helper()
	p := prepare(t, folder, words...)
	input, err := p.StdinPipe()
	check(t, err)
	p.launch(t)
	// More than a pipe holds, so the write ends only when pkc is reading.
	_, err = input.Write([]byte("p cnf 2 2\nc p show 1 0\n1 2 0\n" + strings.Repeat("c more to come\n", 100_000)))
	check(t, err)
	return p, input.Close
}

func TestSignalWhileReading(t *testing.T) {
	t.Parallel()
	for _, writerDies := range []bool{false, true} {
		folder := t.TempDir()
		p, hangUp := startStarved(t, folder, "pkc", "compile", "-", "--time=0", "--json")
		check(t, p.Process.Signal(syscall.SIGINT))
		if writerDies {
			check(t, hangUp())
		}
		if report := p.finish().expect(t, exitResult).report(t); report.Status != "unknown" || report.Estimate != nil {
			t.Errorf("half a formula gave %+v", report)
		}
		expectFiles(t, folder, "")
	}
}

func TestSecondSignalQuits(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	// The report goes to a full pipe, so the first signal alone never ends the process.
	reader, writer, err := os.Pipe()
	check(t, err)
	defer reader.Close()
	defer writer.Close()
	check(t, os.WriteFile(filepath.Join(folder, "wide.cnf"), []byte("p cnf 1000000 0\n"), 0o666))
	p := prepare(t, folder, "pkc", "compile", "wide.cnf", "--time=0", "--json")
	p.Stdout = writer
	p.launch(t)
	_, err = reader.Read(make([]byte, 1))
	check(t, err)
	go func() {
		for p.Process.Signal(syscall.SIGINT) == nil {
			time.Sleep(2 * echoWindow)
		}
	}()
	p.finish().expect(t, exitFailure)
}

func TestCountAnswersOnSignal(t *testing.T) {
	t.Parallel()
	p, _ := startStarved(t, "", "pkc", "count", "--time=0")
	check(t, p.Process.Signal(syscall.SIGTERM))
	if got := p.finish().expect(t, exitResult); !strings.Contains(got.stdout, "s UNKNOWN\nc s type pmc\n") {
		t.Errorf("while reading: %s", got.stdout)
	}

	folder := scratch(t)
	log, err := os.Create(filepath.Join(folder, "log"))
	check(t, err)
	defer log.Close()
	p = prepare(t, folder, "pkc", "count", "hard.cnf", "--time=0", "--jobs=1")
	p.Stderr = log
	p.launch(t)
	p.waitFor(t, "an estimate", func() bool {
		text, _ := os.ReadFile(log.Name())
		return bytes.Contains(text, []byte("estimate"))
	})
	check(t, p.Process.Signal(syscall.SIGTERM))
	if got := p.finish().expect(t, exitResult); !strings.Contains(got.stdout, "\nc s heuristic ") {
		t.Errorf("while sampling: %s", got.stdout)
	}
}

func TestKillDuringCheckpoints(t *testing.T) {
	t.Parallel()
	folder := scratch(t)
	arguments, past := []string{"compile", "hard.cnf"}, uint64(0)
	for round := range 4 {
		p := startEndless(t, folder, past, arguments...)
		time.Sleep(time.Duration(round) * 7 * time.Millisecond)
		check(t, p.Process.Kill())
		p.finish()
		expect(t, exitResult, folder, "pkc", "verify", "hard.pdd")
		arguments, past = []string{"resume", "hard.pdd"}, savedSamples(t, filepath.Join(folder, "hard.pdd"))
	}
	report := expect(t, exitResult, folder, "pkc", "resume", "hard.pdd", "--samples=3", "--json").report(t)
	if report.Samples != past+3 {
		t.Errorf("%d samples after %d and 3 more", report.Samples, past)
	}
	expectFiles(t, folder, "hard.cnf hard.pdd")
}

func TestSecondRunIsRefused(t *testing.T) {
	t.Parallel()
	folder := scratch(t)
	p := startEndless(t, folder, 0, "compile", "hard.cnf")
	for _, second := range []string{"resume hard.pdd", "compile hard.cnf --force", "merge hard.pdd -o hard.pdd"} {
		got := expect(t, exitFailure, folder, strings.Fields("pkc "+second)...)
		if !strings.Contains(got.stderr, pdd.ErrLocked.Error()) {
			t.Errorf("%s: %s", second, got.stderr)
		}
	}
	expect(t, exitResult, folder, "pkc", "estimate", "hard.pdd")
	check(t, p.Process.Signal(syscall.SIGTERM))
	p.finish().expect(t, exitResult)
}

// A limit on the size of files stands in for a full disk.
func TestFullDisk(t *testing.T) {
	t.Parallel()
	folder := scratch(t)
	expect(t, exitResult, folder, "pkc", "compile", "hard.cnf", "--samples=5")
	before, err := os.ReadFile(filepath.Join(folder, "hard.pdd"))
	check(t, err)
	for _, budget := range []string{"--samples=5", "--samples=200 --checkpoint=1ms"} {
		got := expect(t, exitFailure, folder, "sh", "-c", "ulimit -f 1; exec pkc resume hard.pdd --json "+budget)
		if got.report(t).Estimate == nil || !strings.Contains(got.stderr, "not saved") {
			t.Errorf("%s: %s%s", budget, got.stdout, got.stderr)
		}
	}
	if got := expect(t, exitFailure, folder, "sh", "-c", "ulimit -f 0; exec pkc resume hard.pdd --time=0"); !strings.Contains(got.stderr, "cannot write") {
		t.Errorf("no room at all: %s", got.stderr)
	}
	expect(t, exitFailure, folder, "sh", "-c", "ulimit -f 1; exec pkc plot hard.pdd -o hard.svg")
	if after, _ := os.ReadFile(filepath.Join(folder, "hard.pdd")); !bytes.Equal(before, after) {
		t.Error("the old file changed")
	}
	expectFiles(t, folder, "hard.cnf hard.pdd")
}
