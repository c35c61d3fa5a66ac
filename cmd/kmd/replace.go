package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// maxLinks is where the system, too, takes a chain of links for a loop.
const maxLinks = 40

// writeFile replaces a file all at once, or not at all, and keeps its mode. A link stays, and its
// target is replaced. What has no name to replace, such as a device or a pipe, is written through.
func writeFile(path string, produce func(io.Writer) error) error {
	target, replaceable, err := followLinks(path)
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	if !replaceable {
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		return errors.Join(produce(file), file.Close())
	}
	return replace(target, produce)
}

// followLinks returns the name that a path ends at, which need not exist yet. It is replaceable
// if it is a regular file, or nothing so far.
func followLinks(path string) (target string, replaceable bool, err error) {
	for range maxLinks {
		// Neither Dir nor Join will do: they drop a "..", which may follow a link.
		folder, name := filepath.Split(path)
		folder, err = filepath.EvalSymlinks(folder + ".")
		if err != nil {
			return "", false, err
		}
		path = filepath.Join(folder, name)
		// These name a file that is already open, such as standard output.
		if strings.HasPrefix(path, "/proc/") || strings.HasPrefix(path, "/dev/fd/") {
			return path, false, nil
		}
		found, err := os.Lstat(path)
		if err != nil {
			return path, true, nil
		}
		if found.Mode().Type() != os.ModeSymlink {
			return path, found.Mode().IsRegular(), nil
		}
		path, err = os.Readlink(path)
		if err != nil {
			return "", false, err
		}
		if !filepath.IsAbs(path) {
			path = folder + string(filepath.Separator) + path
		}
	}
	return "", false, errors.New("its links form a loop")
}
