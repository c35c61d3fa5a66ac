package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/cmd/internal/proof"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/internal/names"
	"github.com/kmd-solver/kmd/mmio"
)

func verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify FILE RESULT.json",
		Short: "Check a result's proof, without solving",
		Long: "Check a result of solve or match that was made with --duals --format json.\n" +
			"Give the same problem options as when solving.",
	}
	flags := addProblemFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return verify(cmd, flags, args[0], args[1]) }
	flags.takePoints(cmd, 2, 2)
	return cmd
}

func verify(cmd *cobra.Command, flags *problemFlags, problemPath, resultPath string) error {
	p, err := flags.load(cmd.Context(), cmd, problemPath)
	if err != nil {
		return err
	}
	defer release(p)
	answer, err := unlessDone(cmd.Context(), func() (*wire.Answer, error) { return readAnswer(resultPath) })
	if err != nil {
		return fmt.Errorf("%s: %w", resultPath, err)
	}

	if namesDiffer(answer.RowNames, p.RowNames) || namesDiffer(answer.ColNames, p.ColNames) {
		return fmt.Errorf("not verified: the result's names are not those of %s", p.name)
	}
	asMatching, err := proof.Check(cmd.Context(), p.Matrix, answer.Result, p.options)
	if err := p.explain(err); err != nil {
		if len(flags.given) == 0 {
			return fmt.Errorf("not verified: %w; if it was solved with options, give the same ones here", err)
		}
		return fmt.Errorf("not verified: %w", err)
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), "Verified:", describeVerified(answer.Result, asMatching))
	return err
}

// describeVerified says just what has been proved of a result.
func describeVerified(result *assign.Result, asMatching bool) string {
	verdict := string(result.Status)
	if asMatching {
		verdict = "a maximum matching, costs ignored"
	}
	if result.Status != assign.Infeasible {
		verdict += ", total " + string(wire.AppendTotal(nil, result))
	}
	if result.Amounts != nil {
		verdict += ", with " + amountText(sum(result.Amounts)) + " moved"
	}
	if result.Worst != nil {
		verdict += ", worst pair " + worstText(result)
	} else if len(result.Alternatives) > 0 {
		verdict += fmt.Sprintf("; the %d alternatives are valid, different and in order", len(result.Alternatives))
	}
	return verdict
}

// namesDiffer compares a result's names with the problem's own.
func namesDiffer(claimed, own []string) bool {
	if claimed == nil || own == nil {
		return false // a converted file may have lost its names
	}
	return !slices.EqualFunc(claimed, own, func(claimedName, ownName string) bool {
		// JSON cannot hold a name that is not UTF-8 as it is.
		return names.Key(claimedName) == names.Key(ownName) || !utf8.ValidString(ownName)
	})
}

// readAnswer reads a stored result.
func readAnswer(path string) (*wire.Answer, error) {
	data, err := readWhole(path)
	if err != nil {
		return nil, err
	}
	answer, err := decodeAnswer(data)
	if err != nil {
		return nil, err
	}
	if answer.Error != nil {
		return nil, fmt.Errorf("this records a failure, not a result: %w", answer.Error)
	}
	return answer, nil
}

// readWhole reads a file, or standard input for "-". Text becomes UTF-8, and the binary form passes unchanged.
func readWhole(path string) ([]byte, error) {
	source, err := openOrStdin(path)
	if err != nil {
		return nil, err
	}
	defer release(source)

	// A buffer that has to grow copies the text again and again. ReadFrom needs MinRead spare bytes to find the end.
	buffer := bytes.NewBuffer(make([]byte, 0, knownSize(source)+bytes.MinRead))
	_, err = buffer.ReadFrom(mmio.DecodeText(source))
	return buffer.Bytes(), err
}

// knownSize is the size of a regular file, and 0 for any other source.
func knownSize(source io.Reader) int64 {
	file, ok := source.(*os.File)
	if !ok {
		return 0
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return 0
	}
	return info.Size()
}

// decodeAnswer takes a result as JSON, or in the daemon's binary form.
func decodeAnswer(data []byte) (*wire.Answer, error) {
	if bytes.HasPrefix(data, []byte("KMDR")) {
		answer, _, err := wire.DecodeBinary(data)
		return answer, err
	}
	if !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) {
		return nil, errors.New("this is not a result in JSON; solve with --duals --format json")
	}
	return wire.DecodeJSON(data)
}
