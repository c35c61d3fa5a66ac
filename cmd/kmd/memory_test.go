package main

import (
	"regexp"
	"testing"
)

func TestGOMEMLIMITBoundsWhatIsRead(t *testing.T) {
	path := write(t, t.TempDir()+"/wide.mtx", "%%MatrixMarket matrix coordinate integer general\n10000000 1 1\n1 1 1\n")
	cmd := process("solve", path)
	cmd.Env = append(cmd.Env, "GOMEMLIMIT=64MiB")
	messages, _ := cmd.CombinedOutput()
	want := regexp.MustCompile(`needs 76\.29 MiB .* limit of 32 MiB; the limit is half of the 64 MiB that kmd may use`)
	if code := cmd.ProcessState.ExitCode(); code != exitFailure || !want.Match(messages) {
		t.Errorf("got %d, %.300s", code, messages)
	}
}

// These options make the solver write out the missing pairs too, which takes 4 MiB.
func TestABatchGivesItsMemoryLimitToEachSolve(t *testing.T) {
	const problem = `{"rows":720,"cols":720,"edges":[[0,0,0.5],[1,1,9.5]]}`
	t.Chdir(t.TempDir())
	write(t, "in/a.json", problem)
	write(t, "in/b.json", problem)
	const line = "in --out results --missing-cost 7 --unmatched-cost 5 --row-max 2 --col-max 2 --memory "
	expectBatch(t, line+"8MiB", `(?s)more than the 2 MiB that may be used.* 2 failed`)
	expectBatch(t, line+"16MiB", "2 solved")
}
