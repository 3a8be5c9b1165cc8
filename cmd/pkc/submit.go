package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

// job is a submitted job. Its cluster is empty unless sbatch chose one.
type job struct{ number, cluster string }

// errRefused is wrapped by the error of a submission that queued nothing.
var errRefused = errors.New("sbatch refused the job")

// submitJob also returns the job with the error of one that was waited for and failed.
func submitJob(words []string, mayWait bool) (job, error) {
	sbatch := exec.Command(words[0], words[1:]...)
	sbatch.Stderr = os.Stderr
	sbatch.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return inherited.MatchString(setting) || !mayWait && strings.HasPrefix(setting, "SBATCH_WAIT=")
	})
	answer, err := sbatch.Output()
	jobs, remarks := readAnswer(string(answer))
	for _, line := range remarks {
		note("sbatch: %s", line)
	}
	switch {
	case err != nil && (len(jobs) == 0 || !mayWait):
		return job{}, fmt.Errorf("%w (%w)", errRefused, err)
	case len(jobs) == 0:
		return job{}, errors.New("sbatch named no job, though it may have queued one: look with squeue")
	case len(jobs) > 1:
		warn("sbatch printed several numbers, and the last is taken for the job's")
	}
	return jobs[len(jobs)-1], err
}

// inherited matches what a job around pkc, or the user's defaults, would pass on
// to the new jobs as if it described them.
var inherited = regexp.MustCompile(`^(SLURM_(MEM_PER_\w+|CPUS_PER_TASK|ARRAY_\w+)|SBATCH_ARRAY_INX)=`)

var (
	// A site's wrapper may drop --parsable, and so give the sentence.
	jobLine     = regexp.MustCompile(`^(?:(\d+)(?:;(\S+))?|Submitted batch job (\d+)(?: on cluster (\S+))?)$`)
	colourCodes = regexp.MustCompile("\x1b\\[[0-9;]*m")
)

// readAnswer parts the lines that name a job from the banners that sites print around them.
func readAnswer(answer string) (jobs []job, remarks []string) {
	for line := range strings.Lines(colourCodes.ReplaceAllString(answer, "")) {
		line = strings.TrimSpace(line)
		if parts := jobLine.FindStringSubmatch(line); parts != nil {
			jobs = append(jobs, job{parts[1] + parts[3], parts[2] + parts[4]})
		} else if line != "" {
			remarks = append(remarks, line)
		}
	}
	return jobs, remarks
}
