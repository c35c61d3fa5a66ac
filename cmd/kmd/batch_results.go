package main

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/mmio"
)

// This file names a batch's results, and tells whether one is up to date.

// hashedBytes is how much of an input is hashed. A larger one is also known by its time of change.
const hashedBytes = 64 << 20

// source is the first member of each result, and says what it is the result of.
type source struct {
	Path        string `json:"path"`
	Fingerprint string `json:"fingerprint"`
}

// resultFolder holds a batch's results.
type resultFolder struct {
	path string
	// settings is all besides the input that a result depends on.
	settings string
	// unfinished lists, by result, the temporary files that a killed run left.
	unfinished map[string][]string
}

func openResultFolder(path string, flags *problemFlags) (*resultFolder, error) {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, err
	}
	files, err := describeOptionFiles(flags.optionFiles)
	if err != nil {
		return nil, err
	}
	unfinished, err := findUnfinished(path)
	if err != nil {
		return nil, err
	}
	settings := describeSettings(flags) + files + describeImpliedLimits(flags)
	return &resultFolder{path: path, settings: settings, unfinished: unfinished}, nil
}

// describeImpliedLimits names the limits that come from the opposite limit's file. A stored result that heeded only
// half of such a file is then solved again.
func describeImpliedLimits(flags *problemFlags) (description string) {
	for _, l := range allLimits {
		path := flags.optionFiles[l.opposite().option()]
		if path == "" || l.isGiven(&flags.options, flags.optionFiles) {
			continue
		}
		file, err := mmio.OpenLimits(path, nil, flags.reading) // Each solve reports a file that cannot be read.
		if err == nil && file.SideBySide {
			description += " " + l.option()
		}
	}
	return description
}

// findUnfinished lists writeFile's temporary files, which are named a dot, the result's name and some digits.
func findUnfinished(folder string) (map[string][]string, error) {
	entries, err := os.ReadDir(folder)
	unfinished := map[string][]string{}
	for _, entry := range entries {
		numbered, isHidden := strings.CutPrefix(entry.Name(), ".")
		result := strings.TrimRight(numbered, "0123456789")
		if isHidden && result != numbered && strings.HasSuffix(result, ".json") {
			unfinished[result] = append(unfinished[result], filepath.Join(folder, entry.Name()))
		}
	}
	return unfinished, err
}

// describeOptionFiles gives a hash of each file of limits or masses. Like describeSettings, it must keep its form.
func describeOptionFiles(files map[string]string) (string, error) {
	description := ""
	for _, option := range slices.Sorted(maps.Keys(files)) {
		if option == startOption {
			continue // A start changes only the time.
		}
		file, sheet := mmio.SplitSheet(files[option])
		content, err := os.ReadFile(file)
		if err != nil {
			return "", err
		}
		description += fmt.Sprintf(" %s=%x%s", option, sha256.Sum256(content), sheet)
	}
	return description, nil
}

// describeSettings gives the flags that a result depends on. It must keep its form, odd as that is,
// or stored results would all be solved again.
func describeSettings(flags *problemFlags) string {
	options := flags.options
	options.Timeout = 0
	options.Threads = 0
	options.Kernel = ""
	options.Start = nil
	query := wire.Query(options)
	for _, option := range wire.Options() {
		if option.Switch && slices.Contains(flags.given, option.Name) && !query.Has(option.Name) {
			query.Set(option.Name, "false") // it overrides a file's own
		}
	}

	r := flags.reading
	onlyIfGiven := map[string]string{
		"name_column":   r.NameColumn,
		"skip_columns":  r.SkipColumns,
		"rank_costs":    r.RankCosts,
		"values":        r.Values,
		"pair_columns":  r.PairColumns,
		"forbid_column": r.ForbidColumn,
		"repeats":       r.Repeats,
		"encoding":      r.Encoding,
		"metric":        flags.metric,
	}
	for name, value := range onlyIfGiven {
		if value != "" {
			query.Set(name, value)
		}
	}
	return fmt.Sprintf("%s{%s %t %s %s %s %s false  0}",
		query.Encode(), r.Format, r.Maximize, r.Header, r.RowNames, r.Decimal, r.Delimiter)
}

// identify gives an input its fingerprint, a hash of its content and of the settings.
func (r *resultFolder) identify(in input) (source, error) {
	from := source{Path: strings.ToValidUTF8(in.absolute, "?")}
	name, sheet := mmio.SplitSheet(in.path)
	found, err := os.Stat(name)
	if err := cmp.Or(in.err, err); err != nil {
		return from, err
	}
	if !found.Mode().IsRegular() {
		return from, errors.New(in.path + ": this is not a regular file")
	}
	file, err := os.Open(name)
	if err != nil {
		return from, err
	}
	defer release(file)
	hash := sha256.New()
	_, err = io.Copy(hash, io.LimitReader(file, hashedBytes))
	identity := fmt.Sprintf("%x %d %v%s", hash.Sum(nil), found.Size(), r.settings, sheet)
	if found.Size() > hashedBytes {
		identity += fmt.Sprint(found.ModTime().UnixNano())
	}
	from.Fingerprint = fmt.Sprintf("%.16x", sha256.Sum256([]byte(identity)))
	return from, err
}

// place returns the path of an input's result, and its status if it is there and up to date.
// The result is named after the input. Where that name is not free, it has a hash of the input's path too.
func (r *resultFolder) place(in input, from source) (string, assign.Status) {
	stem := filepath.Join(r.path, filepath.Base(in.path))
	plain := stem + ".json"
	hashed := fmt.Sprintf("%s.%.4x.json", stem, sha256.Sum256([]byte(in.absolute)))
	recorded, status := readRecord(plain)

	isOwn := recorded.Path == from.Path
	isRecord := recorded.Path != ""
	inputHasMoved := isRecord && recorded.Fingerprint == from.Fingerprint
	isStray := !isRecord && !r.holdsInput(in)
	mayReplace := !exists(plain) || inputHasMoved || isStray
	isFree := mayReplace && !in.hasNamesake && !exists(hashed)

	path := plain
	if !isOwn && !isFree {
		path = hashed
		recorded, status = readRecord(hashed)
	}
	if recorded.Fingerprint != from.Fingerprint {
		return path, ""
	}
	return path, status
}

// holdsInput reports whether results go beside the inputs, where a stray .json may be one.
func (r *resultFolder) holdsInput(in input) bool { return sameFile(filepath.Dir(in.path), r.path) }

// readRecord returns what a result says of itself, or nothing if it is not a whole result.
func readRecord(path string) (source, assign.Status) {
	text, err := os.ReadFile(path)
	if err != nil {
		return source{}, ""
	}
	var record struct {
		Source source
		Status assign.Status
	}
	if err := json.Unmarshal(text, &record); err != nil {
		return source{}, ""
	}
	return record.Source, record.Status
}

// record writes an answer, with its source as the first member.
func (r *resultFolder) record(path string, from source, answer *wire.Answer) error {
	for _, leftover := range r.unfinished[filepath.Base(path)] {
		_ = os.Remove(leftover) // it does no harm if it stays
	}
	sourceJSON, err := json.Marshal(from)
	if err != nil {
		return err
	}
	members := bytes.TrimPrefix(answer.AppendJSON(nil), []byte("{"))
	return writeFile(path, func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "{\"source\":%s,%s\n", sourceJSON, members)
		return err
	})
}
