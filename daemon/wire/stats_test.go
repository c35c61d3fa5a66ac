package wire

import (
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign"
)

func TestPlainStatsAreReadWithOrWithoutTheLatestMembers(t *testing.T) {
	want := assign.Stats{SolveSeconds: 2, Engine: "small", Threads: 2, Shards: 1, SerialShare: 0.25, WaitSeconds: 0.5}
	answer := Answer{Result: &assign.Result{Status: assign.Optimal, Stats: want}}
	text := string(answer.appendJSON(nil, besideBinary))
	var got assign.Stats
	if !readPlainMembers([]byte(text), &got) || got != want {
		t.Errorf("%s gave %+v", text, got)
	}

	released := strings.Replace(text, `,"serial_share":0.25,"wait_seconds":0.5`, "", 1)
	want.SerialShare = 0
	want.WaitSeconds = 0
	if !readPlainMembers([]byte(released), &got) || got != want {
		t.Errorf("%s gave %+v", released, got)
	}
}
