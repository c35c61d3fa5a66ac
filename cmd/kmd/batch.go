package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/semaphore"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/shard"
)

// largeFileBytes is the size from which a file is solved alone, on all cores.
const largeFileBytes = 32 << 20

// spareShare is the part of --memory, as a divisor, that is set aside for the copies of their costs
// that solves may make. With the default --memory, a solve may then copy as much as it may under kmd solve.
const spareShare = 4

// outcome is what became of one file.
type outcome int

const (
	solved outcome = iota
	skipped
	infeasible
	failed
	outcomeCount
)

// batch is one run over many files.
type batch struct {
	flags   *problemFlags
	folder  *resultFolder
	threads int
	stderr  io.Writer
	// memory is the bytes for the files being solved.
	memory int64
	// spare is the bytes for copies of their costs, and copies shares it out.
	spare  int64
	copies *semaphore.Weighted

	// mutex guards counts, and keeps one file's messages together.
	mutex  sync.Mutex
	counts [outcomeCount]int
}

func batchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "batch PATH... --out DIR",
		Short: "Solve many files, with a JSON result for each",
		Long: "Solve files, and those in folders, and write DIR/<file name>.json for each.\n" +
			"Run again, it skips the files whose input and options have not changed.",
		Args: arguments(1, math.MaxInt),
	}
	flags := addProblemFlags(cmd)
	out := cmd.Flags().String("out", "", "the `folder` for the results")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
	part := cmd.Flags().String("part", "", "take only share `I/N` of the files; I counts from 0 or from 1")
	memory := byteSize(sysmem.Total() / 2)
	cmd.Flags().Var(&memory, "memory", "the memory that files being solved may take together")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		share, err := parsePart(*part)
		if err := errors.Join(usage(err), flags.check()); err != nil {
			return err
		}
		b := newBatch(flags, int64(memory), cmd.ErrOrStderr())
		b.folder, err = openResultFolder(*out, flags)
		if err != nil {
			return err
		}
		inputs := findInputs(args, *out)
		if len(inputs) == 0 {
			return errors.New("there are no files to solve")
		}
		return b.run(cmd.Context(), share.of(inputs))
	}
	return cmd
}

func newBatch(flags *problemFlags, memory int64, stderr io.Writer) *batch {
	flags.reading.MaxBytes = memory
	spare := memory / spareShare
	return &batch{
		flags:   flags,
		threads: cmp.Or(flags.options.Threads, shard.Threads()),
		stderr:  stderr,
		memory:  memory - spare,
		spare:   spare,
		copies:  semaphore.NewWeighted(spare),
	}
}

// run solves the inputs and sums them up. The worst outcome sets the exit code.
func (b *batch) run(ctx context.Context, inputs []input) error {
	start := time.Now()
	b.solveAll(ctx, inputs)
	summary := fmt.Sprintf("%d solved, %d skipped as done, %d infeasible, %d failed, of %d in %.1f s",
		b.counts[solved], b.counts[skipped], b.counts[infeasible], b.counts[failed],
		len(inputs), time.Since(start).Seconds())
	switch {
	case ctx.Err() != nil:
		return exitError{code: exitInterrupted, error: errors.New("interrupted: " + summary)}
	case b.counts[failed] > 0:
		return errors.New(summary)
	case b.counts[infeasible] > 0:
		return exitError{code: exitInfeasible, error: errors.New(summary)}
	}
	say(b.stderr, "%s", summary)
	return nil
}

// solveAll starts each input, in order, as soon as there are cores and memory for it.
func (b *batch) solveAll(ctx context.Context, inputs []input) {
	cores := semaphore.NewWeighted(int64(b.threads))
	memory := semaphore.NewWeighted(b.memory)
	var running sync.WaitGroup
	defer running.Wait()
	for _, in := range inputs {
		threads := 1
		if in.size >= largeFileBytes {
			threads = b.threads
		}
		bytes := min(b.memory, in.memory())

		// These fail only when the run is interrupted.
		if err := cores.Acquire(ctx, int64(threads)); err != nil {
			return
		}
		if err := memory.Acquire(ctx, bytes); err != nil {
			return
		}
		running.Go(func() {
			defer cores.Release(int64(threads))
			defer memory.Release(bytes)
			b.attemptAndReport(ctx, in, threads)
		})
	}
}

// attemptAndReport counts an input's outcome and shows its messages, unless the run's interruption stopped it.
func (b *batch) attemptAndReport(ctx context.Context, in input, threads int) {
	state, notes, err := b.attempt(ctx, in, threads)
	if ctx.Err() != nil && err != nil {
		return
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.counts[state]++
	for _, note := range notes {
		say(b.stderr, "note: %s: %s", in.path, note)
	}
	if err != nil {
		say(b.stderr, "%s", err.Error())
	}
}

// attempt solves an input unless its result is up to date, and records the result or the failure.
func (b *batch) attempt(ctx context.Context, in input, threads int) (_ outcome, notes []string, _ error) {
	from, err := b.folder.identify(in)
	path, recorded := b.folder.place(in, from)
	if err != nil {
		return failed, nil, b.recordFailure(in, path, from, err)
	}
	if recorded == assign.Infeasible {
		return infeasible, nil, nil
	}
	if recorded != "" {
		return skipped, nil, nil
	}

	answer, err := b.solve(ctx, in.path, threads)
	if errors.Is(err, context.Canceled) {
		return failed, nil, err
	}
	if err != nil {
		return failed, nil, b.recordFailure(in, path, from, err)
	}
	if err := b.folder.record(path, from, answer); err != nil {
		return failed, nil, err
	}

	notes = slices.Concat(answer.Notes, answer.Result.Notes)
	if conflict := answer.Result.Conflict; conflict != nil {
		why := conflict.Explain(answer.RowNames, answer.ColNames)
		return infeasible, notes, fmt.Errorf("%s: infeasible: %s", in.path, why)
	}
	return solved, notes, nil
}

// recordFailure writes an error to path, in the place of an input's result, and returns the error to show.
func (b *batch) recordFailure(in input, path string, from source, err error) error {
	failure := &wire.Error{Code: "bad_input", Message: err.Error()}
	if errors.Is(err, context.DeadlineExceeded) {
		failure = &wire.Error{Code: "timeout", Message: in.path + ": timed out"}
	}
	return errors.Join(failure, b.folder.record(path, from, &wire.Answer{Error: failure}))
}

func (b *batch) solve(ctx context.Context, path string, threads int) (*wire.Answer, error) {
	p, err := unlessDone(ctx, func() (*problem, error) { return b.flags.open(path) })
	if err != nil {
		return nil, err
	}
	defer release(p)
	p.options.Threads = threads
	reserved := b.copyBytes(p)
	if err := b.copies.Acquire(ctx, reserved); err != nil {
		return nil, err
	}
	defer b.copies.Release(reserved)
	result, err := assign.Solve(sysmem.WithSpare(ctx, b.spare), p.Matrix, p.options)
	answer := p.answer(result)
	answer.Notes = p.Notes
	return answer, p.explain(err)
}

// copyBytes is the most that a solve may take to write out its costs. Every solve is allowed all of
// the spare memory, so that its result does not depend on what runs beside it, and waits until this much is free.
func (b *batch) copyBytes(p *problem) int64 {
	const costBytes = 8
	costs := int64(p.Matrix.Rows) * int64(p.Matrix.Cols)
	if p.Matrix.IsSparse() && p.options.MissingCost == nil {
		costs = int64(p.Matrix.Values.Len())
	}
	return min(b.spare, costBytes*costs)
}
