package daemon

import (
	"context"
	"errors"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/mmio"
)

// replyGrowth is the memory that is reserved for each byte of a batch's reply. The buffer has spare
// capacity, and is copied when it is sent.
const replyGrowth = 3

// batch is a series of problems whose answers go into one reply.
type batch struct {
	exchange *exchange
	// options are those of the query string, which apply to every problem.
	options     assign.Options
	wantsBinary bool
	answered    int
	// replyBytes is the memory that has been reserved for the reply.
	replyBytes int
}

// solveBatch serves POST /v1/batch.
func (x *exchange) solveBatch() error {
	options, err := x.queryOptions()
	if err != nil {
		return err
	}
	body, isBinary, err := x.readBody()
	if err != nil {
		return err
	}

	x.held.inBatch = true
	b := batch{exchange: x, options: options, wantsBinary: x.wantsBinary()}
	x.space.out = x.space.out[:0]
	if !b.wantsBinary {
		x.space.out = append(x.space.out, `{"results":[`...)
	}
	if isBinary {
		err = b.solveStack(body)
	} else {
		err = b.solveJSON(body)
	}
	if err != nil {
		return err
	}

	if b.wantsBinary {
		x.send(binaryType, x.space.out)
	} else {
		x.send(jsonType, append(x.space.out, "]}\n"...))
	}
	return nil
}

// solveStack solves the matrices of a three-dimensional array.
func (b *batch) solveStack(body []byte) error {
	stack, err := mmio.ViewStack(body, b.start)
	if err != nil {
		return err
	}
	for _, m := range stack {
		if err := b.solveNext(wire.Request{Matrix: m, Options: b.options}, nil); err != nil {
			return err
		}
	}
	return nil
}

// solveJSON solves the problems of a JSON body. A large one needs a worker even to be parsed.
func (b *batch) solveJSON(body []byte) error {
	if len(body) > smallBody {
		if err := b.awaitWorker(); err != nil {
			return err
		}
	}
	return b.exchange.space.decoder.Batch(body, b.options, b.start, b.solveNext)
}

// start admits the batch, once the number of its problems is known.
func (b *batch) start(count int) error {
	if most := b.exchange.server.config.MaxBatch; count > most {
		return tooLarge("max-batch", "the batch has %d problems, and may have %d", count, most)
	}
	if b.exchange.class == large {
		return b.awaitWorker()
	}
	return nil
}

// awaitWorker waits with a copy of the options, so that the wait does not shorten each problem's timeout.
func (b *batch) awaitWorker() error {
	options := b.options
	return b.exchange.awaitWorker(&options)
}

// solveNext appends one problem's result to the reply, or its error, which may be that it could not
// be read. It fails only if the whole batch must.
func (b *batch) solveNext(request wire.Request, err error) error {
	x := b.exchange
	var answer wire.Answer
	if err == nil {
		answer, err = x.solve(request, x.space.solver.Solve)
	}
	if errors.Is(err, context.Canceled) {
		return err
	}
	if err != nil {
		_, failure := x.server.classify(err)
		answer = *failure
	}
	b.appendAnswer(&answer)
	x.yieldCPU()

	// The reply's memory is reserved in large steps, and so not at all for a small reply.
	unreserved := replyGrowth*len(x.space.out) - b.replyBytes
	if unreserved <= smallBody {
		return nil
	}
	b.replyBytes += unreserved
	return x.reserve(int64(unreserved))
}

func (b *batch) appendAnswer(answer *wire.Answer) {
	space := &b.exchange.space
	if b.wantsBinary {
		space.out = answer.AppendBinary(space.out)
	} else {
		if b.answered > 0 {
			space.out = append(space.out, ',')
		}
		space.out = answer.AppendJSON(space.out)
	}
	b.answered++
}
