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

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"golang.org/x/sync/semaphore"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/shard"
)

// largeFileBytes is the size from which a file is solved alone, on all cores.
const largeFileBytes = 32 << 20

// spareShare is the part of --memory, as a divisor, that is set aside for the copies of their costs that solves may make.
// With the default --memory, a solve may then copy as much as it may under kmd solve.
const spareShare = 4

// byteSize is a flag's number of bytes, such as 512MiB.
type byteSize int64

func (b *byteSize) String() string { return humanize.IBytes(uint64(*b)) }
func (b *byteSize) Type() string   { return "size" }

func (b *byteSize) Set(text string) error {
	n, err := humanize.ParseBytes(text)
	if err != nil || n == 0 || n > math.MaxInt64/16 {
		return errors.New("give a size such as 512MiB")
	}
	*b = byteSize(n)
	return nil
}

type outcome int

const (
	solved outcome = iota
	skipped
	infeasible
	failed
)

// batch is one run over many files.
type batch struct {
	flags   *problemFlags
	folder  *resultFolder
	threads int
	stderr  io.Writer
	// memory is for the files being solved. spare is for copies of their costs, and copies shares it out.
	memory, spare int64
	copies        *semaphore.Weighted

	mutex  sync.Mutex
	counts [4]int
}

func batchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "batch PATH... --out DIR", Short: "Solve many files, with a JSON result for each", Args: arguments(1, math.MaxInt),
		Long: "Solve files, and those in folders, and write DIR/<file name>.json for each.\nRun again, it skips the files whose input and options have not changed.",
	}
	flags, memory := addProblemFlags(cmd), byteSize(sysmem.Total()/2)
	out := cmd.Flags().String("out", "", "the `folder` for the results")
	part := cmd.Flags().String("part", "", "take only share `I/N` of the files; I counts from 0 or from 1")
	cmd.Flags().Var(&memory, "memory", "the memory that files being solved may take together")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		share, err := parsePart(*part)
		if err = errors.Join(usage(err), flags.check()); err != nil {
			return err
		}
		b := newBatch(flags, int64(memory), cmd.ErrOrStderr())
		if b.folder, err = openResultFolder(*out, flags); err != nil {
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
		flags: flags, threads: cmp.Or(flags.options.Threads, shard.Threads()), stderr: stderr,
		memory: memory - spare, spare: spare, copies: semaphore.NewWeighted(spare),
	}
}

func (b *batch) run(ctx context.Context, inputs []input) error {
	start := time.Now()
	cores, memory := semaphore.NewWeighted(int64(b.threads)), semaphore.NewWeighted(b.memory)
	var running sync.WaitGroup
	for _, in := range inputs {
		threads, bytes := 1, min(b.memory, in.memory())
		if in.size >= largeFileBytes {
			threads = b.threads
		}
		if cores.Acquire(ctx, int64(threads)) != nil || memory.Acquire(ctx, bytes) != nil {
			break
		}
		running.Go(func() {
			defer cores.Release(int64(threads))
			defer memory.Release(bytes)
			b.do(ctx, in, threads)
		})
	}
	running.Wait()
	summary := fmt.Sprintf("%d solved, %d skipped as done, %d infeasible, %d failed, of %d in %.1f s",
		b.counts[solved], b.counts[skipped], b.counts[infeasible], b.counts[failed], len(inputs), time.Since(start).Seconds())
	switch {
	case ctx.Err() != nil:
		return exitError{exitInterrupted, errors.New("interrupted: " + summary)}
	case b.counts[failed] > 0:
		return errors.New(summary)
	case b.counts[infeasible] > 0:
		return exitError{exitInfeasible, errors.New(summary)}
	}
	say(b.stderr, "%s", summary)
	return nil
}

func (b *batch) do(ctx context.Context, in input, threads int) {
	state, notes, err := b.attempt(ctx, in, threads)
	if ctx.Err() != nil && err != nil {
		return
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	for _, note := range notes {
		say(b.stderr, "note: %s: %s", in.path, note)
	}
	if b.counts[state]++; err != nil {
		say(b.stderr, "%s", err.Error())
	}
}

func (b *batch) attempt(ctx context.Context, in input, threads int) (outcome, []string, error) {
	from, err := b.folder.identify(in)
	path, recorded := b.folder.place(in, from)
	switch {
	case err == nil && recorded == assign.Infeasible:
		return infeasible, nil, nil
	case err == nil && recorded != "":
		return skipped, nil, nil
	}
	var answer *wire.Answer
	if err == nil {
		answer, err = b.solve(ctx, in.path, threads)
	}
	if errors.Is(err, context.Canceled) {
		return failed, nil, err
	}
	if errors.Is(err, context.DeadlineExceeded) {
		answer = &wire.Answer{Error: &wire.Error{Code: "timeout", Message: in.path + ": timed out"}}
		err = answer.Error
	} else if err != nil {
		answer = &wire.Answer{Error: &wire.Error{Code: "bad_input", Message: err.Error()}}
	}
	if err = errors.Join(err, b.folder.record(path, from, answer)); err != nil {
		return failed, nil, err
	}
	notes := slices.Concat(answer.Notes, answer.Result.Notes)
	if c := answer.Result.Conflict; c != nil {
		return infeasible, notes, fmt.Errorf("%s: infeasible: %s", in.path, c.Explain(answer.RowNames, answer.ColNames))
	}
	return solved, notes, nil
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
