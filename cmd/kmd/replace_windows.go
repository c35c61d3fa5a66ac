package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// replace does without renameio, which does not build for Windows.
func replace(target string, produce func(io.Writer) error) error {
	pending, err := os.CreateTemp(filepath.Dir(target), "."+filepath.Base(target))
	if err != nil {
		return fmt.Errorf("writing %s: %w", target, err)
	}
	defer func() { _ = os.Remove(pending.Name()) }() // once renamed, it is not there
	if err := cmp.Or(produce(pending), pending.Sync(), pending.Close()); err != nil {
		return err
	}
	if err := os.Rename(pending.Name(), target); err != nil {
		return fmt.Errorf("replacing %s, which Windows refuses while a program has it open: %w", target, err)
	}
	return nil
}
