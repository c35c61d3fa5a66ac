package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/phrase"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/mmio"
)

type solveFunc func(context.Context, matrix.Matrix, assign.Options) (*assign.Result, error)

func (x *exchange) solveOne() error { return x.answerOne(x.solver.Solve) }

func (x *exchange) matchOne() error { return x.answerOne(x.solver.Match) }

func (x *exchange) answerOne(solve solveFunc) error {
	request, err := x.readRequest()
	if err != nil {
		return err
	}
	answer, err := x.solve(request, solve)
	if err == nil {
		x.reply(&answer)
	}
	return err
}

func (x *exchange) readRequest() (request wire.Request, err error) {
	if request.Options, err = x.options(); err != nil {
		return request, err
	}
	body, binary, err := x.readBody()
	switch {
	case err != nil:
	case binary:
		if err = x.view.View(body); err == nil {
			x.file = &x.view
			request.Matrix, request.RowNames, request.ColNames = x.file.Matrix, x.file.RowNames, x.file.ColNames
		}
	default:
		err = x.parse(body, func() (err error) {
			request, err = x.decoder.Request(body, request.Options)
			return err
		})
	}
	return request, err
}

// solve admits a problem and solves it. The answer is valid until the next one.
func (x *exchange) solve(request wire.Request, solve solveFunc) (answer wire.Answer, err error) {
	x.posed = request
	m, options := &x.posed.Matrix, &x.posed.Options
	defer x.closeFile()
	if err = options.Check(); err == nil && request.Path != "" {
		err = x.openPath(&x.posed)
	}
	if err == nil {
		err = x.admission.checkShape(m.Rows, m.Cols)
	}
	if err != nil {
		return answer, err
	}
	demand := demandOf(m, options)
	isLarge := demand.isLarge
	if isLarge {
		x.class = large
	}
	// A batch's earlier solves have left their memory for this one.
	grant := demand.within(x.admission.memory[large].size - x.held() + x.solveBytes)
	err = x.reserveForSolve(grant.bytes)
	if !x.inBatch {
		x.passTurn()
	}
	if options.Threads = min(cmp.Or(options.Threads, x.config.Threads), max(x.config.Threads, runtime.NumCPU())); !isLarge {
		options.Threads = 1
	} else if err == nil {
		err = x.queue(options)
	}
	if err != nil {
		return answer, err
	}
	var ctx context.Context = &x.context
	if isLarge {
		ctx = grant.bind(ctx)
	}
	answer.RowNames, answer.ColNames = x.posed.RowNames, x.posed.ColNames
	x.pace.Work(options.Threads)
	defer x.pace.Work(-options.Threads)
	if answer.Result, err = solve(ctx, *m, *options); x.file != nil {
		answer.Notes, err = x.file.Notes, cmp.Or(x.file.Unchanged(), err)
	}
	if err == nil {
		x.meters.solving.Update(answer.Result.Stats.SolveSeconds)
		return answer, nil
	}
	if errors.Is(err, sysmem.ErrTooManyPairs) {
		return answer, overLimit(http.StatusRequestEntityTooLarge, "max-memory", "the answer has over %d pairs, which is all that fit", grant.pairs)
	}
	known := phrase.Cells{RowNames: answer.RowNames, ColNames: answer.ColNames}
	if x.file != nil {
		known.Locate = x.file.Locate
	}
	if cell, ok := errors.AsType[*assign.CellError](err); ok {
		return answer, phrase.Reword(err, cell, known.Subject(cell.Row, cell.Col)+" "+cell.Problem)
	}
	return answer, known.ExplainLine(err)
}

// openPath maps or reads the file that a request names.
func (x *exchange) openPath(request *wire.Request) error {
	source, err := x.openUnderDataDir(request.Path)
	if err != nil {
		return err
	}
	x.handovers.notice(request.Path)
	given := slices.Clone(request.Given)
	for name := range x.request.QueryArgs().All() {
		given = append(given, string(name))
	}
	reading := mmio.Options{MissingCost: request.Options.MissingCost, Maximize: request.Options.Maximize, Minimize: !request.Options.Maximize && slices.Contains(given, "maximize")}
	if reading.MaxBytes, err = x.admitFile(source, request); err != nil {
		_ = source.Close() // it was not read
		return err
	}
	if x.file, err = mmio.Load(source, reading); err == nil && x.file.Settings != nil {
		own := request.Options
		request.Options = assign.Options{}
		err = cmp.Or(wire.DecodeOptions(&request.Options, x.file.Settings), wire.OverrideGiven(&request.Options, own, given))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", request.Path, err)
	}
	request.Matrix, request.RowNames, request.ColNames = x.file.Matrix, x.file.RowNames, x.file.ColNames
	return nil
}

func (x *exchange) openUnderDataDir(path string) (*os.File, error) {
	if x.dataDir == nil {
		return nil, refuse(http.StatusForbidden, "requests by path are off; start the daemon with --data-dir")
	}
	name := path
	if filepath.IsAbs(path) {
		name, _ = filepath.Rel(x.config.DataDir, path) // both are absolute
	}
	// Without O_NONBLOCK, opening a pipe would wait for a writer.
	source, err := x.dataDir.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	switch {
	case errors.Is(err, fs.ErrNotExist) && filepath.IsLocal(name):
		return nil, refuse(http.StatusNotFound, "there is no file %.200q under the daemon's --data-dir", path)
	case err != nil:
		return nil, refuse(http.StatusForbidden, "%.200q is outside the daemon's --data-dir, or cannot be read", path)
	}
	return source, nil
}

// admitFile reserves what a file may unpack to, and returns that limit.
func (x *exchange) admitFile(source *os.File, request *wire.Request) (int64, error) {
	found, err := source.Stat()
	if err != nil || !found.Mode().IsRegular() {
		return 0, refuse(http.StatusBadRequest, "%.200q is not a regular file", request.Path)
	}
	if found.Size() > smallBody {
		if err := x.queue(&request.Options); err != nil {
			return 0, err
		}
	}
	// A mapped file takes none of it, so a large one is not refused for its size.
	const unpacking = 64
	limit := min(unpacking*found.Size()+smallBody, x.admission.memory[large].size/4)
	return limit, x.reserveForSolve(limit)
}

func (x *exchange) solveBatch() error {
	options, err := x.options()
	if err != nil {
		return err
	}
	body, binary, err := x.readBody()
	if err != nil {
		return err
	}
	x.inBatch = true
	b := batch{exchange: x, binary: x.wantsBinary(), options: options}
	if x.out = x.out[:0]; !b.binary {
		x.out = append(x.out, `{"results":[`...)
	}
	if binary {
		err = b.solveStack(body)
	} else {
		if len(body) > smallBody {
			err = x.queue(new(options))
		}
		if err == nil {
			err = x.decoder.Batch(body, options, b.start, b.solveNext)
		}
	}
	switch {
	case err != nil:
	case b.binary:
		x.send(binaryType, x.out)
	default:
		x.send(jsonType, append(x.out, "]}\n"...))
	}
	return err
}

// batch is a series of problems whose answers go into one reply.
type batch struct {
	*exchange
	binary  bool
	options assign.Options
	done    int
	// outBytes is the memory that has been reserved for the reply.
	outBytes int
}

func (b *batch) start(count int) error {
	if count > b.config.MaxBatch {
		return overLimit(http.StatusRequestEntityTooLarge, "max-batch", "the batch has %d problems, and may have %d", count, b.config.MaxBatch)
	}
	if b.class == large {
		return b.queue(new(b.options))
	}
	return nil
}

func (b *batch) solveStack(body []byte) error {
	stack, err := mmio.ViewStack(body, b.start)
	for k := 0; k < len(stack) && err == nil; k++ {
		err = b.solveNext(wire.Request{Matrix: stack[k], Options: b.options}, nil)
	}
	return err
}

// solveNext appends one problem's result or error. It fails only if the whole batch must.
func (b *batch) solveNext(request wire.Request, err error) error {
	var answer wire.Answer
	if err == nil {
		answer, err = b.solve(request, b.solver.Solve)
	}
	if errors.Is(err, context.Canceled) {
		return err
	}
	if err != nil {
		_, failure := b.classify(err)
		answer = *failure
	}
	if b.done++; b.binary {
		b.out = answer.AppendBinary(b.out)
	} else {
		b.out = answer.AppendJSON(append(b.out, ","[:min(b.done-1, 1)]...))
	}
	if more := 3*len(b.out) - b.outBytes; more > smallBody {
		b.outBytes += more
		return b.reserve(int64(more))
	}
	return nil
}
