//go:build unix

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"pkc/format/pdd"
)

// TestRealSlurm needs the cluster of testdata/with-slurm.sh, which runs two tasks at a time.
func TestRealSlurm(t *testing.T) {
	if os.Getenv("PKC_TEST_SLURM") == "" {
		t.Skip("run it under testdata/with-slurm.sh")
	}
	folder := filepath.Join(t.TempDir(), `it's a "path" $(touch x)`)
	check(t, os.Rename(scratch(t), folder))
	submitted := expect(t, exitResult, folder, "pkc", "slurm", "hard.cnf", "--tasks=4", "--time=15s",
		"--prepare=1s", "--checkpoint=1s", "--memory=500M", "--seed=100", "-o", "all of 'it'.pdd")
	array := regexp.MustCompile(`Array job +(\d+)`).FindStringSubmatch(submitted.stdout)[1]
	shards := filepath.Join(folder, "all of 'it'.shards")
	prepared := savedSamples(t, filepath.Join(shards, "prepared.pdd"))

	expect(t, 0, folder, "scancel", array+"_4") // before it starts
	for _, shard := range []string{"shard-1.pdd", "shard-2.pdd"} {
		waitFor(t, shard, func() bool { return savedSamples(t, filepath.Join(shards, shard)) > prepared })
	}
	expect(t, 0, folder, "scancel", array+"_2")
	expect(t, 0, folder, "scontrol", "requeue", array+"_1")
	waitFor(t, "the queue to empty", func() bool { return expect(t, 0, folder, "squeue", "--noheader").stdout == "" })

	for name, want := range map[string]string{
		"shard-1.log": `(?s)interrupted.*Estimate.*Estimate`,
		"shard-2.log": `(?s)interrupted.*Estimate`,
		"merge.log":   `missing.*shard-4.pdd`,
	} {
		log, err := os.ReadFile(filepath.Join(shards, name))
		check(t, err)
		if !regexp.MustCompile(want).Match(log) {
			t.Errorf("%s does not match %s:\n%s", name, want, log)
		}
	}
	merged, err := pdd.Load(filepath.Join(folder, "all of 'it'.pdd"))
	check(t, err)
	check(t, pdd.Verify(merged))
	streams := map[uint64]pdd.Stream{}
	for _, stream := range merged.Streams {
		streams[stream.Seed] = stream
	}
	if len(streams) != 4 || streams[101].Samples == 0 || streams[102].Samples == 0 || streams[103].Samples == 0 {
		t.Errorf("want the preparation and three tasks, got %d streams", len(streams))
	}
	if seconds := streams[101].Seconds; seconds < 14 || seconds > 16.5 {
		t.Errorf("the requeued task spent %.1f s of its 15", seconds)
	}
	if strings.Contains(expect(t, 0, folder, "find", ".", "-name", "x").stdout, "x") {
		t.Error("a shell ran a part of the path")
	}
}

func TestRealSlurmWithOptionsAfterARefusal(t *testing.T) {
	if os.Getenv("PKC_TEST_SLURM") == "" {
		t.Skip("run it under testdata/with-slurm.sh")
	}
	folder := scratch(t)
	t.Setenv("SLURM_MEM_PER_NODE", "1") // as inside another job
	gate := strings.TrimSpace(expect(t, 0, folder, "sbatch", "--parsable", "--wrap=sleep 3").stdout)
	command := []string{"pkc", "slurm", "hard.cnf", "--samples=20", "--prepare=1s", "--memory=500M",
		"--sbatch=--array=0,5%1", "--sbatch=--dependency=afterok:" + gate, "--sbatch=--mem-per-cpu=400", "--sbatch=--wait"}
	expect(t, exitFailure, folder, append(command, "--sbatch=--partition=none")...)
	expect(t, exitFailure, folder, append(command, "--merge-sbatch=--partition=none")...)
	expect(t, exitResult, folder, command...)
	merged, err := pdd.Load(filepath.Join(folder, "hard.pdd"))
	check(t, err)
	if len(merged.Streams) != 3 {
		t.Errorf("want the preparation and two tasks, got %d streams", len(merged.Streams))
	}
}
