package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// results reads a folder, less the times.
func results(t *testing.T, folder string) map[string]string {
	entries, err := os.ReadDir(folder)
	if err != nil {
		t.Fatal(err)
	}
	all := map[string]string{}
	for _, entry := range entries {
		text, _ := os.ReadFile(filepath.Join(folder, entry.Name()))
		all[entry.Name()] = regexp.MustCompile(`"(solve_seconds|serial_share)":[^,]*`).ReplaceAllString(string(text), "")
	}
	return all
}

func expectBatch(t *testing.T, line, want string) {
	t.Helper()
	code, _, messages := kmd(strings.Fields("batch " + line)...)
	if !regexp.MustCompile(want).MatchString(fmt.Sprint(messages, code)) {
		t.Errorf("batch %s: got %d, %q; want %q", line, code, messages, want)
	}
}

func TestAKilledBatchResumes(t *testing.T) {
	t.Chdir(t.TempDir())
	for k := range 200 {
		write(t, fmt.Sprintf("in/%d.csv", k), fmt.Sprintf("%d,50\n70,9\n", k+2))
	}
	expectBatch(t, "in --out calm", "200 solved")
	self, err := os.Executable()
	cmd := process("batch", "in", "--out", "killed")
	cmd.Path = self
	cmd.Err = nil
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal("the batch did not start")
	}
	for !exists("killed/100.csv.json") {
		time.Sleep(100 * time.Microsecond)
	}
	_, _ = cmd.Process.Kill(), cmd.Wait()
	expectBatch(t, "in --out killed", ` 0 failed, .*\n0$`)
	for _, part := range []string{"1/3", "2/3", "3/3"} {
		expectBatch(t, "in --out parts --part "+part, " 0 skipped")
	}
	if calm := results(t, "calm"); !maps.Equal(results(t, "killed"), calm) || !maps.Equal(results(t, "parts"), calm) {
		t.Error("the results differ from an undisturbed run's")
	}
}

func TestABatchRedoesOnlyWhatChanged(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "a/m.csv", "1")
	write(t, "a/bad.csv", "1,2\n3\n")
	write(t, "b/m.csv", "2")
	expectBatch(t, "a --out a/out", `1 solved, 0 skipped as done, 0 infeasible, 1 failed, .*\n1$`)
	expectBatch(t, "b --out a/out", "1 solved")
	all := results(t, "a/out")
	if len(all) != 3 || !strings.Contains(all["m.csv.json"], `"total":1`) ||
		!strings.Contains(all["bad.csv.json"], "line 2") {
		t.Errorf("got %v", all)
	}
	write(t, "a/bad.csv", "3")
	expectBatch(t, "a b --out a/out", "1 solved, 2 skipped")
	write(t, "b/m.csv", "4")
	expectBatch(t, "a b --out a/out", "1 solved, 2 skipped")
	expectBatch(t, "?/m.c* --out matched", "2 solved")
	expectBatch(t, "a b --out a/out --duals", "3 solved")
	if code, _, messages := kmd("verify", "a/m.csv", "a/out/m.csv.json"); code != 0 {
		t.Error(messages)
	}
}
