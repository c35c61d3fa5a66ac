//go:build numa

package lists

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/kmd-solver/kmd/assign/internal/costs"
	"github.com/kmd-solver/kmd/assign/internal/machine"
	"github.com/kmd-solver/kmd/kernel"
	"github.com/kmd-solver/kmd/matrix"
	"github.com/kmd-solver/kmd/shard"
)

// This runs as the only process of a guest with two nodes; see scripts/test-numa.
func TestMain(m *testing.M) {
	_ = os.Mkdir("/sys", 0o755)
	if err := unix.Mount("sysfs", "/sys", "sysfs", 0, ""); err != nil || os.Getpid() != 1 {
		panic(fmt.Sprint("this must be a guest's init: ", err))
	}
	fmt.Println("exit status", m.Run())
	_ = unix.Reboot(unix.LINUX_REBOOT_CMD_POWER_OFF)
}

// nodeOf asks the kernel where a page is.
func nodeOf(t *testing.T, address unsafe.Pointer) int32 {
	page := uintptr(address)
	node := int32(-1)
	_, _, errno := unix.Syscall6(unix.SYS_MOVE_PAGES,
		0, 1, uintptr(unsafe.Pointer(&page)), 0, uintptr(unsafe.Pointer(&node)), 0)
	if errno != 0 {
		t.Fatal(errno)
	}
	return node
}

func band(n int) matrix.Matrix {
	offsets := []int64{0}
	indices := []int32{}
	for row := range n {
		for k := range 10 {
			indices = append(indices, int32(min(n-10, row)+k))
		}
		offsets = append(offsets, int64(len(indices)))
	}
	return matrix.Sparse(n, n, offsets, indices, make([]float64, len(indices)))
}

func TestEachShardsPagesAreOnItsNode(t *testing.T) {
	nodes := shard.Host().Nodes
	if len(nodes) != 2 {
		t.Fatalf("the guest has the nodes %v", nodes)
	}
	random := make([]float32, 4000*4000)
	for k := range random {
		random[k] = rand.Float32()
	}
	across := matrix.Dense(4000, 4000, random)
	across.ColumnMajor = true
	var loader Loader[float64]
	// The loader is reused, so its pages must also move from where the last problem had them.
	matrices := []matrix.Matrix{
		band(400_000), matrix.Dense(4000, 4000, random), across, matrix.Dense(2000, 8000, random), band(200_000),
	}
	for k, m := range matrices {
		var l Lists[float64]
		on := machine.Machine{Kernel: kernel.Available()[0]}
		p := costs.Problem[float64]{
			View:  costs.View{Matrix: &m},
			Sign:  1,
			Exit:  math.Inf(1),
			Known: costs.Known{Surveyed: true, Layout: costs.Local},
		}
		var err error
		func() {
			on.Team.Begin(t.Context(), 0, 2, nil)
			defer on.Team.End(&err)
			loader.Load(&l, &p, &on, nil)
		}()
		if err != nil {
			t.Fatalf("matrix %d: %v", k, err)
		}

		var misplacedCols, misplacedCosts int
		for row := 0; row < m.Rows; row += m.Rows / 400 {
			node := int32(2 * row / m.Rows)
			if nodeOf(t, unsafe.Pointer(&l.Rows[row].Cols[0])) != node {
				misplacedCols++
			}
			if nodeOf(t, unsafe.Pointer(&l.Rows[row].Costs[0])) != node {
				misplacedCosts++
			}
		}
		// A page at the border of two shards can be on only one node.
		if max(misplacedCols, misplacedCosts) > 8 {
			t.Errorf("matrix %d: of 400 rows, %d have their columns on the wrong node and %d their costs",
				k, misplacedCols, misplacedCosts)
		}
	}
}
