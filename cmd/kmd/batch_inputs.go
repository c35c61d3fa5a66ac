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

// This file finds the files of a batch, and picks a share of them.

// input is a file of a batch.
type input struct {
	// path is as the user gave it.
	path string
	// absolute is the path that tells it from other inputs.
	absolute string
	// relative is the path under the argument that led to it, which is the same on every machine.
	relative string
	size     int64
	// hasNamesake says that another input has the same file name.
	hasNamesake bool
	// err is why it could not be listed, if it could not.
	err error
}

// memory is a generous guess at what solving the file takes.
func (in input) memory() int64 {
	const least = 1 << 20
	switch strings.ToLower(filepath.Ext(in.path)) {
	case ".npy": // it is mapped, and not copied
		return least + in.size/8
	case ".kmx":
		return least + 4*in.size
	case ".gz", ".npz", ".xlsx": // these are compressed
		return least + 32*in.size
	}
	return least + 12*in.size
}

// foldedName is the file's name as a file system that ignores case sees it.
func (in input) foldedName() string { return strings.ToLower(filepath.Base(in.path)) }

// findInputs lists files, and the files in folders, less hidden ones and the results.
// What cannot be read is listed too, with its error.
func findInputs(paths []string, out string) []input {
	finder := inputFinder{out: out, seen: map[string]bool{}}
	for _, root := range expandPatterns(paths) {
		finder.search(root)
	}

	inputs := finder.found
	uses := map[string]int{}
	for _, in := range inputs {
		uses[in.foldedName()]++
	}
	for k, in := range inputs {
		inputs[k].hasNamesake = uses[in.foldedName()] > 1
	}
	return inputs
}

// inputFinder collects the inputs that a batch's arguments lead to, each of them once.
type inputFinder struct {
	// out is the folder of the results.
	out string
	// seen has the absolute paths of what has been found.
	seen  map[string]bool
	found []input
}

// search adds what one argument names: a sheet of a workbook, a file, or the files in a folder.
func (f *inputFinder) search(root string) {
	// visit keeps every error with its input, so there is none to handle here.
	visit := func(path string, entry fs.DirEntry, err error) error { return f.visit(root, path, entry, err) }
	if file, sheet := mmio.SplitSheet(root); sheet != "" {
		found, err := os.Stat(file)
		_ = visit(root, fs.FileInfoToDirEntry(found), err)
		return
	}
	start := root
	if found, err := os.Stat(root); err == nil && found.IsDir() {
		start += string(filepath.Separator) // so that a link to a folder is followed
	}
	_ = filepath.WalkDir(start, visit)
}

// visit is an fs.WalkDirFunc. What an argument names is taken even if it is hidden, or a result.
func (f *inputFinder) visit(root, path string, entry fs.DirEntry, walkErr error) error {
	inside := filepath.Clean(path) != filepath.Clean(root)
	hidden := strings.HasPrefix(filepath.Base(path), ".")
	if walkErr == nil && entry.IsDir() {
		if inside && (hidden || sameFile(path, f.out)) {
			return filepath.SkipDir
		}
		return nil
	}
	if inside && (hidden || isResult(path, f.out)) {
		return nil
	}

	in := input{path: path, relative: filepath.Base(path), err: walkErr}
	in.absolute, _ = filepath.Abs(path)
	if inside {
		in.relative, _ = filepath.Rel(root, path)
	}
	if found, err := os.Stat(path); err == nil {
		in.size = found.Size()
	}
	if !f.seen[in.absolute] {
		f.seen[in.absolute] = true
		f.found = append(f.found, in)
	}
	return nil
}

// expandPatterns does what a Unix shell has done already, and Windows's shells leave to the program.
func expandPatterns(paths []string) (expanded []string) {
	for _, path := range paths {
		var matches []string
		if _, err := os.Lstat(path); err != nil {
			matches, _ = filepath.Glob(path) // what is no pattern is reported as a missing file
		}
		if matches == nil {
			expanded = append(expanded, path)
		} else {
			expanded = append(expanded, matches...)
		}
	}
	return expanded
}

// isResult reports whether a file is one that a batch has written to the folder out.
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
		return part{index: 0, count: 1}, nil
	}
	first, second, _ := strings.Cut(text, "/")
	index, badIndex := strconv.ParseUint(first, 10, 32)
	count, badCount := strconv.ParseUint(second, 10, 32)
	if badIndex != nil || badCount != nil || count == 0 || index > count {
		return part{}, fmt.Errorf("--part is %q, but must be I/N, with I from 0 to N-1 or from 1 to N", text)
	}
	return part{index: index % count, count: count}, nil
}

// of picks the share by a hash of each name, so that adding a file moves no other.
func (p part) of(inputs []input) []input {
	return slices.DeleteFunc(inputs, func(in input) bool {
		hash := sha256.Sum256([]byte(in.relative))
		return binary.LittleEndian.Uint64(hash[:])%p.count != p.index
	})
}
