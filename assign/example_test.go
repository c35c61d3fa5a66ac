package assign_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/matrix"
)

func ExampleSolve() {
	costs := matrix.Dense(2, 3, []float64{
		4, 1, 3,
		2, 0, 5,
	})
	result, err := assign.Solve(context.Background(), costs, assign.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Pairs, result.Total)
	// Output: [[0 1] [1 0]] 3
}

// The example of Zhu and others: six agents with their abilities, and four tasks with their needs.
func ExampleSolve_manyToMany() {
	scores := matrix.Dense(6, 4, []float64{
		0.18, 0.82, 0.29, 0.01,
		0.35, 0.80, 0.58, 0.35,
		0.84, 0.85, 0.86, 0.36,
		0.96, 0.51, 0.45, 0.64,
		0.20, 0.20, 0.68, 0.33,
		0.96, 0.50, 0.10, 0.73,
	})
	options := assign.Options{Maximize: true, RowMax: []int{1, 2, 3, 2, 2, 2}, ColMin: []int{1, 2, 4, 2}}
	result, err := assign.Solve(context.Background(), scores, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d pairs, %.2f\n", len(result.Pairs), result.Total)
	// Output: 9 pairs, 6.57
}

func ExampleVerify() {
	ctx, costs, options := context.Background(), matrix.Dense(2, 2, []int64{1, 2, 2, 9}), assign.Options{Duals: true}
	result, err := assign.Solve(ctx, costs, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(assign.Verify(ctx, costs, result, options))
	result.Total--
	fmt.Println(assign.Verify(ctx, costs, result, options))
	// Output:
	// <nil>
	// the total is 3, but the pairs make it 4
}

func ExampleMatch() {
	// Rows 0 and 1 both allow only column 0; row 2 allows columns 0 and 1.
	allowed := matrix.Sparse(3, 2, []int64{0, 1, 2, 4}, []int32{0, 0, 0, 1}, []int32{1, 1, 1, 1})
	result, err := assign.Match(context.Background(), allowed, assign.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Total)
	// Output: 2
}

// The example of Toroslu and Üçoluk: a row and a column join a solved problem.
func ExampleLive() {
	ctx := context.Background()
	weights := matrix.Dense(3, 3, []int32{5, 1, 1, 4, 3, 1, 5, 4, 3})
	live, err := assign.NewLive(ctx, weights, assign.Options{Maximize: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(live.Result().Total)
	result, err := live.Apply(ctx,
		assign.Edit{Op: assign.AddRow, Costs: []float64{1, 6, 2}},
		assign.Edit{Op: assign.AddCol, Costs: []float64{1, 3, 4, 5}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Total)
	// Output:
	// 11
	// 17
}
