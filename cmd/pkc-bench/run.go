package main

import (
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"
)

type runFlags struct {
	reference, output, plot  string
	pkc                      []string
	peers                    []peer
	budget                   time.Duration
	seeds                    []uint
	jobs, parallel           int
	families, skipped, types []string
	match                    string
	independentSupport       []string
}

func newRunCommand() *cobra.Command {
	f := runFlags{peers: slices.Clone(peers)}
	command := &cobra.Command{
		Use:   "run FOLDER -o RESULTS.tsv",
		Short: "Run pkc and other counters on a folder of formulas, and report",
		Long: `Run pkc and other counters on a folder of formulas, and report in Markdown.

The table of references lists the formulas. Its columns are file (a family is a
subfolder), type (mc, wmc, pmc or pwmc), kind (exact, rounded, estimate or none),
log10 and, where known, value. Each program is killed at the budget; pkc gets
the second or 10% that it allows itself. Programs without a seed run once.`,
		Example: `  pkc-bench run families -o results.tsv --time 15s --seeds 1,2,3 \
    --pkc ./pkc --pkc "pkc-paper=./pkc --method paper" --d4 ../d4/d4 --plot error.svg`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, arguments []string) error { return f.run(command, arguments[0]) },
	}
	flags := command.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "write each result to this new TSV file as it arrives")
	flags.StringVar(&f.reference, "reference", "", "the table of references (default FOLDER/"+referenceFile+")")
	flags.StringVar(&f.plot, "plot", "", "draw error against time in this SVG file")
	flags.StringArrayVar(&f.pkc, "pkc", nil, `a pkc to run, as "[NAME=]BINARY [FLAG...]"; may be repeated`)
	for i := range f.peers {
		flags.StringVar(&f.peers[i].binary, f.peers[i].name, "", "also run this "+f.peers[i].name+`, as "BINARY [FLAG...]"`)
	}
	flags.DurationVar(&f.budget, "time", 30*time.Second, "the budget of each run")
	flags.UintSliceVar(&f.seeds, "seeds", []uint{1}, "the seeds")
	flags.IntVar(&f.jobs, "jobs", 1, "threads for each pkc")
	flags.IntVar(&f.parallel, "parallel", 1, "runs at a time")
	flags.StringSliceVar(&f.families, "family", nil, "only these families")
	flags.StringSliceVar(&f.skipped, "skip-family", nil, "not these families")
	flags.StringSliceVar(&f.types, "type", nil, "only these types")
	flags.StringVar(&f.match, "match", "", "only the files that match this regular expression")
	flags.StringSliceVar(&f.independentSupport, "independent-support", nil,
		"families whose projections leave the count as it is, so that the exact counters may drop them")
	return command
}

func (f *runFlags) run(command *cobra.Command, folder string) error {
	if f.output == "" {
		return errors.New("name a file for the results with -o")
	}
	if f.budget <= 0 || f.parallel < 1 || f.jobs < 1 || len(f.seeds) == 0 {
		return errors.New("--time, --parallel and --jobs must be above 0, and --seeds not empty")
	}
	programs, err := f.programs()
	if err != nil {
		return err
	}
	instances, err := f.instances(folder)
	if err != nil {
		return err
	}
	schedule, err := f.schedule(folder, instances, programs)
	if err != nil {
		return err
	}
	// Results can take hours, so they are never overwritten.
	file, err := os.OpenFile(f.output, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	results, err := runAll(command.Context(), schedule, f.parallel, file, command.ErrOrStderr())
	if err := errors.Join(err, file.Close()); err != nil {
		return fmt.Errorf("%w; the results so far are in %s", err, f.output)
	}
	return report(command.OutOrStdout(), results, "", f.plot)
}

func (f *runFlags) programs() ([]program, error) {
	var programs []program
	for _, description := range f.pkc {
		p, err := parsePKC(description, f.jobs)
		if err != nil {
			return nil, err
		}
		programs = append(programs, p)
	}
	for _, p := range f.peers {
		words := strings.Fields(p.binary)
		if len(words) == 0 {
			continue
		}
		var err error
		p.flags = words[1:]
		if p.binary, err = findBinary(words[0]); err != nil {
			return nil, err
		}
		programs = append(programs, &p)
	}
	for i, p := range programs {
		if slices.ContainsFunc(programs[:i], func(q program) bool { return q.label() == p.label() }) {
			return nil, fmt.Errorf("two programs are called %s: name them, as in --pkc NAME=BINARY", p.label())
		}
	}
	if len(programs) == 0 {
		return nil, errors.New("name a program to run, as in --pkc ./pkc")
	}
	return programs, nil
}

func (f *runFlags) instances(folder string) ([]instance, error) {
	pattern, err := regexp.Compile(f.match)
	if err != nil {
		return nil, fmt.Errorf("--match: %w", err)
	}
	instances, err := readInstances(cmp.Or(f.reference, filepath.Join(folder, referenceFile)))
	if err != nil {
		return nil, err
	}
	for _, family := range slices.Concat(f.families, f.skipped, f.independentSupport) {
		if !slices.ContainsFunc(instances, func(i instance) bool { return i.family() == family }) {
			return nil, fmt.Errorf("the table has no family %q", family)
		}
	}
	return slices.DeleteFunc(instances, func(i instance) bool {
		return !i.inFamilies(f.families, f.skipped) || !admits(f.types, string(i.problem)) || !pattern.MatchString(i.file)
	}), nil
}

type appointment struct {
	program program
	trial   trial
}

// schedule puts the programs' runs on one instance next to each other, so that
// a change in the machine's load falls on all alike.
func (f *runFlags) schedule(folder string, instances []instance, programs []program) ([]appointment, error) {
	var schedule []appointment
	for _, i := range instances {
		path, err := filepath.Abs(filepath.Join(folder, i.file))
		if err == nil {
			_, err = os.Stat(path)
		}
		if err != nil {
			return nil, err
		}
		t := trial{instance: i, path: path, budget: f.budget, independentSupport: slices.Contains(f.independentSupport, i.family())}
		for round, seed := range f.seeds {
			t.seed = uint64(seed)
			for _, p := range programs {
				if p.supports(t) && (round == 0 || p.seeded()) {
					schedule = append(schedule, appointment{p, t})
				}
			}
		}
	}
	if len(schedule) == 0 {
		return nil, errors.New("no formula passes the filters and suits a program")
	}
	return schedule, nil
}

func runAll(ctx context.Context, schedule []appointment, parallel int, output, progress io.Writer) ([]*result, error) {
	table := csv.NewWriter(output)
	table.Comma = '\t'
	if err := table.WriteAll([][]string{resultHeader()}); err != nil {
		return nil, err
	}
	results, finished := make([]*result, len(schedule)), 0
	var lock sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallel)
	for i, a := range schedule {
		group.Go(func() error {
			r, err := a.keep(ctx)
			if err != nil {
				return err
			}
			lock.Lock()
			defer lock.Unlock()
			results[i] = r
			finished++
			fmt.Fprintf(progress, "[%d/%d] %s\n", finished, len(schedule), printable(r.describe()))
			return table.WriteAll([][]string{r.cells()})
		})
	}
	return results, group.Wait()
}

func (a appointment) keep(ctx context.Context) (*result, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	scratch, err := os.MkdirTemp("", "pkc-bench-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	if a.trial.scratch, err = filepath.Abs(scratch); err != nil {
		return nil, err
	}
	r := newResult(a.trial.instance, a.program.label(), a.trial.seed, a.trial.budget.Seconds())
	return r, a.program.run(ctx, a.trial, r)
}

func (r *result) describe() string {
	text := fmt.Sprintf("%s %s seed %d: %s, %.1f s", r.name(), r.program, r.seed, r.answer, r.seconds)
	if r.answer == answerEstimate {
		text += fmt.Sprintf(", %s, error %s", power(decimalLog10(r.count)), signedError(r.countError()))
	}
	if r.failure != "" {
		text += ", FAILED: " + r.failure
	}
	if contradiction := r.contradiction(); contradiction != "" {
		text += ", WRONG: " + contradiction
	}
	return text
}
