package sysmem

import (
	"context"
	"errors"
)

// ErrTooManyPairs ends a solve whose answer outgrows the limit of WithMostPairs.
var ErrTooManyPairs = errors.New("the answer has more pairs than there is memory for")

type mostPairsKey struct{}

// WithMostPairs limits the number of pairs that a solve under the context may hold.
func WithMostPairs(ctx context.Context, pairs int) context.Context {
	return context.WithValue(ctx, mostPairsKey{}, pairs)
}

// MostPairs is that limit. It is 0 if there is none.
func MostPairs(ctx context.Context) int {
	pairs, _ := ctx.Value(mostPairsKey{}).(int)
	return pairs
}
