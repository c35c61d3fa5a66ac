package daemon

import (
	"cmp"
	"context"
	"errors"
	"runtime"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/phrase"
	"github.com/kmd-solver/kmd/internal/sysmem"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/mmio"
)

// This file takes one problem from a request's body to its answer.

// solveFunc is a solver's Solve or Match, or the making of a live problem.
type solveFunc func(context.Context, matrix.Matrix, assign.Options) (*assign.Result, error)

// solveOne serves POST /v1/solve.
func (x *exchange) solveOne() error { return x.answerOne(x.space.solver.Solve) }

// matchOne serves POST /v1/match.
func (x *exchange) matchOne() error { return x.answerOne(x.space.solver.Match) }

func (x *exchange) answerOne(solve solveFunc) error {
	request, err := x.readRequest()
	if err != nil {
		return err
	}
	answer, err := x.solve(request, solve)
	if err != nil {
		return err
	}
	x.reply(&answer)
	return nil
}

// readRequest reads one problem from the query string and the body.
func (x *exchange) readRequest() (request wire.Request, err error) {
	request.Options, err = x.queryOptions()
	if err != nil {
		return request, err
	}
	body, isBinary, err := x.readBody()
	if err != nil {
		return request, err
	}

	if isBinary {
		if err := x.space.view.View(body); err != nil {
			return request, err
		}
		x.file = &x.space.view
		takeMatrix(&request, x.file)
		return request, nil
	}
	err = x.parse(body, func() (err error) {
		request, err = x.space.decoder.Request(body, request.Options)
		return err
	})
	return request, err
}

// takeMatrix gives a request the matrix and the names of a file.
func takeMatrix(request *wire.Request, file *mmio.File) {
	request.Matrix = file.Matrix
	request.RowNames = file.RowNames
	request.ColNames = file.ColNames
}

// solve admits a problem and solves it. The answer is valid until the next one.
func (x *exchange) solve(request wire.Request, solve solveFunc) (wire.Answer, error) {
	x.task.SetTimeout(0) // that of a batch's last problem is over
	x.posed = request
	posed := &x.posed
	defer x.closeFile()
	if err := x.load(posed); err != nil {
		return wire.Answer{}, err
	}

	demand := demandOf(&posed.Matrix, &posed.Options)
	grant, err := x.admit(&demand, &posed.Options)
	if err != nil {
		return wire.Answer{}, err
	}
	var ctx context.Context = &x.context
	if demand.isLarge {
		ctx = grant.bind(ctx)
	}

	x.task.SetTimeout(posed.Options.Timeout)
	result, err := solve(ctx, posed.Matrix, posed.Options)

	answer := wire.Answer{Result: result, RowNames: posed.RowNames, ColNames: posed.ColNames}
	if x.file != nil {
		answer.Notes = x.file.Notes
		// A file that changed during the solve spoils any result, and explains any error.
		err = cmp.Or(x.file.Unchanged(), err)
	}
	if err != nil {
		return answer, x.explain(err, grant)
	}
	x.reportWait(result)
	x.server.meters.solving.Update(result.Stats.SolveSeconds)
	return answer, nil
}

// load opens the file that a request names if it names one, and checks the options and the shape.
// The options are checked with the file's own, which may have the masses that a request's moved_mass needs.
func (x *exchange) load(request *wire.Request) error {
	if request.Path != "" {
		if err := x.openPath(request); err != nil {
			return err
		}
	}
	if err := request.Options.Check(); err != nil {
		return err
	}
	return x.server.admission.checkShape(request.Matrix.Rows, request.Matrix.Cols)
}

// admit reserves a solve's memory and sets its threads. A large solve also waits for a worker.
func (x *exchange) admit(d *demand, options *assign.Options) (grant, error) {
	if d.isLarge {
		x.class = large
	}
	// A batch's earlier solves have left their memory for this one.
	room := x.server.admission.memory[large].size - x.held.bytes() + x.held.solveBytes
	granted := d.within(room)
	err := x.reserveForSolve(granted.bytes)
	if !x.held.inBatch {
		x.passTurn()
	}
	if err != nil {
		return granted, err
	}

	if !d.isLarge {
		options.Threads = 1
		return granted, nil
	}
	usual := x.server.config.Threads
	most := max(usual, runtime.NumCPU())
	options.Threads = min(cmp.Or(options.Threads, usual), most)
	return granted, x.awaitWorker(options)
}

// explain puts a solve's error in the terms of the request and of the daemon's limits.
func (x *exchange) explain(err error, granted grant) error {
	if errors.Is(err, sysmem.ErrTooManyPairs) {
		return tooLarge("max-memory", "the answer has over %d pairs, which is all that fit", granted.pairs)
	}
	known := phrase.Cells{RowNames: x.posed.RowNames, ColNames: x.posed.ColNames}
	if x.file != nil {
		known.Locate = x.file.Locate
	}
	if cell, ok := errors.AsType[*assign.CellError](err); ok {
		return phrase.Reword(err, cell, known.Subject(cell.Row, cell.Col)+" "+cell.Problem)
	}
	return known.ExplainLine(err)
}
