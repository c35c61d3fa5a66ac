package main

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/kmd-solver/kmd/mmio"
)

// input is a file of a batch.
type input struct {
	// path is as the user gave it, and absolute tells it from others.
	path, absolute string
	// relative is the path under the argument that led to it, which is the same on every machine.
	relative string
	size     int64
	// namesake says that another input has the same file name.
	namesake bool
	err      error
}

// memory is a generous guess at what solving the file takes.
func (in input) memory() int64 {
	switch strings.ToLower(filepath.Ext(in.path)) {
	case ".npy":
		return in.size/8 + 1<<20
	case ".kmx":
		return 4*in.size + 1<<20
	case ".gz", ".npz", ".xlsx":
		return 32*in.size + 1<<20
	}
	return 12*in.size + 1<<20
}

// findInputs lists files, and the files in folders, less hidden ones and the results.
// What cannot be read is listed too, with its error.
func findInputs(paths []string, out string) (inputs []input) {
	seen, names := map[string]bool{}, map[string]int{}
	for _, root := range expandPatterns(paths) {
		visit := func(path string, entry fs.DirEntry, err error) error {
			inside := filepath.Clean(path) != filepath.Clean(root)
			hidden := inside && strings.HasPrefix(filepath.Base(path), ".")
			switch isFolder := err == nil && entry.IsDir(); {
			case isFolder && inside && (hidden || sameFile(path, out)):
				return filepath.SkipDir
			case isFolder || hidden || inside && isResult(path, out):
				return nil
			}
			in := input{path: path, relative: filepath.Base(path), err: err}
			if inside {
				in.relative, _ = filepath.Rel(root, path)
			}
			if found, err := os.Stat(path); err == nil {
				in.size = found.Size()
			}
			if in.absolute, _ = filepath.Abs(path); !seen[in.absolute] {
				seen[in.absolute], inputs = true, append(inputs, in)
				names[strings.ToLower(filepath.Base(path))]++
			}
			return nil
		}
		start := root
		if found, err := os.Stat(root); err == nil && found.IsDir() {
			start += string(filepath.Separator) // so that a link to a folder is followed
		}
		if file, sheet := mmio.SplitSheet(root); sheet != "" {
			found, err := os.Stat(file)
			_ = visit(root, fs.FileInfoToDirEntry(found), err)
		} else {
			_ = filepath.WalkDir(start, visit) // visit keeps every error
		}
	}
	for k := range inputs {
		inputs[k].namesake = names[strings.ToLower(filepath.Base(inputs[k].path))] > 1
	}
	return inputs
}

// expandPatterns does what a Unix shell has done already, and Windows's shells leave to the program.
func expandPatterns(paths []string) (expanded []string) {
	for _, path := range paths {
		var matches []string
		if _, err := os.Lstat(path); err != nil {
			matches, _ = filepath.Glob(path) // what is no pattern is reported as a missing file
		}
		if expanded = append(expanded, matches...); matches == nil {
			expanded = append(expanded, path)
		}
	}
	return expanded
}

func isResult(path, out string) bool {
	if !strings.HasSuffix(path, ".json") || !sameFile(filepath.Dir(path), out) {
		return false
	}
	recorded, _ := readRecord(path)
	return recorded.Path != ""
}

// part is one of several shares of a batch.
type part struct{ index, count uint64 }

// parsePart reads I/N. Share N is share 0, so that schedulers may count from either.
func parsePart(text string) (part, error) {
	if text == "" {
		return part{0, 1}, nil
	}
	first, second, _ := strings.Cut(text, "/")
	index, badIndex := strconv.ParseUint(first, 10, 32)
	count, badCount := strconv.ParseUint(second, 10, 32)
	if badIndex != nil || badCount != nil || count == 0 || index > count {
		return part{}, fmt.Errorf("--part is %q, but must be I/N, with I from 0 to N-1 or from 1 to N", text)
	}
	return part{index % count, count}, nil
}

// of picks the share by a hash of each name, so that adding a file moves no other.
func (p part) of(inputs []input) []input {
	return slices.DeleteFunc(inputs, func(in input) bool {
		hash := sha256.Sum256([]byte(in.relative))
		return binary.LittleEndian.Uint64(hash[:])%p.count != p.index
	})
}
