package main

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"pkc/compile"
	"pkc/format/pdd"
)

// The job scripts are fixed text. All that a user typed reaches them as
// arguments, so no shell ever interprets it.
//
//go:embed jobs/*.sh
var jobScripts embed.FS

// shardFolder is the absolute path of the folder in which a fan-out's jobs run.
type shardFolder string

func (s shardFolder) path(name string) string { return filepath.Join(string(s), name) }

func (s shardFolder) prepared() string { return s.path("prepared.pdd") }

// unfinished is a file that lets the same command go on after a refusal. It is
// empty, or names the array that still lacks its merge.
func (s shardFolder) unfinished() string { return s.path("unsubmitted") }

func (s shardFolder) markUnfinished(array job) error {
	text := strings.TrimSuffix(array.number+";"+array.cluster, ";")
	return os.WriteFile(s.unfinished(), []byte(text), 0o666)
}

// queuedArray returns the array of an earlier attempt, if it has one, and refuses
// a folder that may belong to any other run.
func (s shardFolder) queuedArray() (array job, err error) {
	if !exists(string(s)) {
		return job{}, nil
	}
	mark, err := os.ReadFile(s.unfinished())
	if jobs, _ := readAnswer(string(mark)); len(jobs) == 1 {
		return jobs[0], nil
	}
	// An sbatch that timed out may have queued its job all the same.
	if logs, _ := fs.Glob(os.DirFS(string(s)), "shard-*"); err != nil || len(logs) > 0 {
		return job{}, s.inUse()
	}
	return job{}, nil
}

func (s shardFolder) inUse() error {
	return fmt.Errorf("%s exists and may hold another run's shards; remove it or give another --dir", s)
}

// create fails if another run has made the folder meanwhile.
func (s shardFolder) create() error {
	if err := os.MkdirAll(filepath.Dir(string(s)), 0o777); err != nil {
		return err
	}
	return os.Mkdir(string(s), 0o777)
}

// fill writes all that the jobs need.
func (s shardFolder) fill(prepared *pdd.File, tasks []uint64) error {
	if err := s.markUnfinished(job{}); err != nil {
		return err
	}
	scripts, err := jobScripts.ReadDir("jobs")
	for _, script := range scripts {
		text, errRead := jobScripts.ReadFile("jobs/" + script.Name())
		err = cmp.Or(err, errRead, os.WriteFile(s.path(script.Name()), text, 0o666))
	}
	var names []byte
	for _, task := range tasks {
		names = fmt.Appendf(names, "shard-%d.pdd\n", task)
	}
	return cmp.Or(err, os.WriteFile(s.path("shards.txt"), names, 0o666), save(s.prepared(), prepared))
}

// startAlike reports whether two files have the same formula and settings, to the byte.
func startAlike(a, b *pdd.File) bool {
	digest := func(file *pdd.File) []byte {
		hash := sha256.New()
		if start, err := compile.New(file.Formula, file.Settings, 0); err != nil || pdd.Write(hash, start) != nil {
			return nil
		}
		return hash.Sum(nil)
	}
	first := digest(a)
	return first != nil && bytes.Equal(first, digest(b))
}
