package client

import (
	"context"
	"net/http"
	"net/url"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/matrix"
)

// maxIDBytes is far longer than any live problem's id, and keeps a wrong one within a request's head.
const maxIDBytes = 256

// Live is a live problem that the daemon holds.
type Live struct {
	ID     string
	client *Client
}

// NewLive solves a problem, and has the daemon keep it for edits.
func (c *Client) NewLive(
	ctx context.Context, costs matrix.Matrix, options assign.Options,
) (*Live, *assign.Result, error) {
	result := new(assign.Result)
	id, err := c.post(ctx, "/v1/problems", result, costs, options)
	if err != nil {
		return nil, nil, err
	}
	return &Live{ID: id, client: c}, result, nil
}

func (l *Live) route() string {
	return "/v1/problems/" + url.PathEscape(l.ID[:min(len(l.ID), maxIDBytes)])
}

// Apply makes all the edits or none, and returns the new result.
func (l *Live) Apply(ctx context.Context, edits ...assign.Edit) (*assign.Result, error) {
	return l.client.ask(ctx, http.MethodPatch, l.route(), wire.AppendEdits(nil, edits))
}

// Changes is what edits did. The pairs are now those of the result before, less Broken, and with Made.
// The other members are as in an assign.Result.
type Changes struct {
	Status           assign.Status
	Total, Objective float64
	// Broken and Made are sorted, and Costs has the cost of each pair that was made.
	Broken, Made [][2]int
	Costs        []float64
	Conflict     *assign.Conflict
	Exact        *assign.Exact
	Notes        []string
	Stats        assign.Stats
}

// ApplyChanges is Apply, but returns only the pairs that the edits broke and made.
func (l *Live) ApplyChanges(ctx context.Context, edits ...assign.Edit) (*Changes, error) {
	one := l.client.begin(http.MethodPatch, l.route())
	defer l.client.end(one)
	one.buffer = wire.EditRequest{Edits: edits, Changes: true}.AppendJSON(one.buffer)
	var made assign.Result
	if err := l.client.sendFor(ctx, one, &made); err != nil {
		return nil, err
	}
	return &Changes{
		Status:    made.Status,
		Total:     made.Total,
		Objective: made.Objective,
		Broken:    one.answer.Broken,
		Made:      made.Pairs,
		Costs:     made.Costs,
		Conflict:  made.Conflict,
		Exact:     made.Exact,
		Notes:     made.Notes,
		Stats:     made.Stats,
	}, nil
}

// Result fetches the result after the last edits.
func (l *Live) Result(ctx context.Context) (*assign.Result, error) {
	return l.client.ask(ctx, http.MethodGet, l.route(), nil)
}

// Delete drops the problem.
func (l *Live) Delete(ctx context.Context) error {
	one := l.client.begin(http.MethodDelete, l.route())
	defer l.client.end(one)
	return l.client.send(ctx, one)
}
