//go:build unix

package main

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/google/renameio/v2"
)

// replace writes a temporary file beside the target, and then renames it.
func replace(target string, produce func(io.Writer) error) error {
	pending, err := renameio.NewPendingFile(target, renameio.WithTempDir(filepath.Dir(target)),
		renameio.WithPermissions(0o666), renameio.WithExistingPermissions())
	if err != nil {
		return fmt.Errorf("writing %s: %w", target, err)
	}
	defer func() { _ = pending.Cleanup() }() // it only removes what was not kept
	if err := produce(pending); err != nil {
		return err
	}
	return pending.CloseAtomicallyReplace()
}
