package shard

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func sysfs(lists ...string) fstest.MapFS {
	tree := fstest.MapFS{"devices/system/node/online": {Data: []byte("0-3\n")}}
	for node, list := range lists {
		tree[fmt.Sprintf("devices/system/node/node%d/cpulist", node)] = &fstest.MapFile{Data: []byte(list + "\n")}
	}
	return tree
}

func TestPlacement(t *testing.T) {
	all := []int{0, 1, 2, 3, 4, 5, 6, 7}
	for name, c := range map[string]struct {
		tree    fstest.MapFS
		allowed []int
		want    []place
	}{
		"two nodes, all used": {sysfs("0,2", "1,3"), all[:4],
			[]place{{0, []int{0, 2}}, {0, []int{0, 2}}, {1, []int{1, 3}}, {1, []int{1, 3}}}},
		"two nodes, in part": {sysfs("0-1,4-5", "2-3,6-7"), all,
			[]place{{0, []int{0, 1, 4, 5}}, {1, []int{2, 3, 6, 7}}}},
		"four, within a mask": {sysfs("0-1", "2-3", "", "4-7"), []int{1, 6, 7},
			[]place{{0, []int{1}}, {3, []int{6, 7}}, {3, []int{6, 7}}}},
		"more than the CPUs": {sysfs("0"), all, []place{{0, []int{0}}, {0, []int{0}}}},
		"no sysfs":           {fstest.MapFS{}, all, []place{{}, {}}},
	} {
		if got := readTopology(c.tree, c.allowed).place(len(c.want)); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

type jobFunc func(worker int)

func (f jobFunc) Do(worker int) { f(worker) }

func runTeam(size int, job func(*Team, int)) (err error) {
	var team Team
	team.Begin(context.Background(), 0, size, nil)
	defer team.End(&err)
	team.Run(jobFunc(func(worker int) { job(&team, worker) }))
	return nil
}

func TestOneFailureStopsAll(t *testing.T) {
	for failing := range 3 {
		err := runTeam(3, func(team *Team, worker int) {
			for worker != failing {
				team.Check()
			}
			panic("the cause")
		})
		if !errors.Is(err, ErrInternal) || !strings.Contains(err.Error(), "the cause") {
			t.Errorf("got %v", err)
		}
	}
}

func patternOf(cols int, rows ...[]int32) Pattern {
	return Pattern{len(rows), cols, func(row int) []int32 { return rows[row] }}
}

func TestBandKeepsComponentsTogether(t *testing.T) {
	pattern := patternOf(4, []int32{3}, []int32{0}, nil, []int32{1, 3})
	transpose := patternOf(4, []int32{1}, []int32{3}, nil, []int32{0, 3})
	order := Band(pattern, transpose, func() {})
	if want := (Order{[]int32{0, 3, 1, 2}, []int32{3, 1, 0, 2}, 2}); !reflect.DeepEqual(order, want) {
		t.Errorf("got %v, want %v", order, want)
	}
}

func TestCutBalancesWork(t *testing.T) {
	pattern := patternOf(6, []int32{0}, []int32{0}, []int32{0, 1}, []int32{1, 2}, []int32{4, 5})
	plan := Cut(pattern, 2)
	if !slices.Equal(plan.Cuts, []int32{0, 2, 6}) || plan.Border(pattern) != 0.2 || plan.Holding([]int32{5, 2}) != 1 {
		t.Errorf("got %v, with a border of %v", plan, plan.Border(pattern))
	}
}
