package main

import (
	"bytes"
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
		Use: "verify FILE RESULT.json", Short: "Check a result's proof, without solving",
		Long: "Check a result of solve or match that was made with --duals --format json.\nGive the same problem options as when solving.",
	}
	flags := addProblemFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		p, err := flags.load(cmd.Context(), cmd, args[0])
		if err != nil {
			return err
		}
		defer release(p)
		answer, err := unlessDone(cmd.Context(), func() (*wire.Answer, error) { return readAnswer(args[1]) })
		if err != nil {
			return fmt.Errorf("%s: %w", args[1], err)
		}
		if namesDiffer(answer.RowNames, p.RowNames) || namesDiffer(answer.ColNames, p.ColNames) {
			return fmt.Errorf("not verified: the result's names are not those of %s", p.name)
		}
		result := answer.Result
		matching, err := proof.Check(cmd.Context(), p.Matrix, result, p.options)
		if err := p.explain(err); err != nil {
			return fmt.Errorf("not verified: %w", err)
		}
		verdict := string(result.Status)
		if matching {
			verdict = "a maximum matching, costs ignored"
		}
		if result.Status != assign.Infeasible {
			verdict += ", total " + string(wire.AppendTotal(nil, result))
		}
		if result.Worst != nil {
			verdict += ", worst pair " + worstText(result)
		} else if len(result.Alternatives) > 0 {
			verdict += fmt.Sprintf("; the %d alternatives are valid, different and in order", len(result.Alternatives))
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), "Verified:", verdict)
		return err
	}
	flags.takePoints(cmd, 2, 2)
	return cmd
}

// namesDiffer passes a side with no names in either, as a converted file may have lost them.
func namesDiffer(claimed, own []string) bool {
	return claimed != nil && own != nil && !slices.EqualFunc(claimed, own, func(a, b string) bool { return names.Key(a) == names.Key(b) || !utf8.ValidString(b) })
}

func readAnswer(path string) (_ *wire.Answer, err error) {
	source := os.Stdin
	if path != "-" {
		if source, err = os.Open(path); err != nil {
			return nil, err
		}
		defer release(source)
	}
	text, err := io.ReadAll(source)
	if err != nil {
		return nil, err
	}
	answer, err := decodeAnswer(text)
	if err != nil {
		return nil, err
	}
	if answer.Error != nil {
		return nil, fmt.Errorf("this records a failure, not a result: %w", answer.Error)
	}
	return answer, nil
}

// decodeAnswer takes a result as JSON, or in the daemon's binary form.
func decodeAnswer(data []byte) (*wire.Answer, error) {
	if bytes.HasPrefix(data, []byte("KMDR")) {
		answer, _, err := wire.DecodeBinary(data)
		return answer, err
	}
	text, err := io.ReadAll(mmio.DecodeText(bytes.NewReader(data)))
	if err != nil {
		return nil, err
	}
	return wire.DecodeJSON(text)
}
