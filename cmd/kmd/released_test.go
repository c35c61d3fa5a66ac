package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/mmio"
)

// testdata/v1 has matrices, and their results as JSON and in binary, as version 1 of each format wrote them.
func TestWhatTheReleaseWroteStillVerifies(t *testing.T) {
	for name, options := range map[string]assign.Options{
		"named": {}, "floats": {Maximize: true}, "sparse": {Partial: true}, "huge": {}, "infeasible": {},
		"limits": {ColMax: []int{2}},
	} {
		path := filepath.Join(released, name)
		file, err := mmio.Open(path+".kmx", mmio.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if name == "named" && strings.Join(file.RowNames, " ") != "Ada Bela Chen Dara" {
			t.Errorf("the names are %q", file.RowNames)
		}
		for extension, decode := range map[string]func([]byte) (*wire.Answer, error){".json": wire.DecodeJSON,
			".kmdr": decodeBinary} {
			data, err := os.ReadFile(path + extension)
			if err != nil {
				t.Fatal(err)
			}
			answer, err := decode(data)
			if err == nil {
				err = assign.Verify(context.Background(), file.Matrix, answer.Result, options)
			}
			if err != nil {
				t.Errorf("%s%s: %v", name, extension, err)
			}
		}
		if err := file.Close(); err != nil {
			t.Error(err)
		}
	}
}

func decodeBinary(data []byte) (*wire.Answer, error) {
	answer, _, err := wire.DecodeBinary(data)
	return answer, err
}

// released is found before any test changes the folder.
var released, _ = filepath.Abs("testdata/v1")
