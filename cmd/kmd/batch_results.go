package main

import (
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

	"github.com/kmd-solver/kmd/mmio"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
)

// hashedBytes is how much of an input is hashed. A larger one is also known by its time of change.
const hashedBytes = 64 << 20

// source opens each result, and says what it is the result of.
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
	folder := &resultFolder{path: path, settings: describeSettings(flags), unfinished: map[string][]string{}}
	for _, name := range slices.Sorted(maps.Keys(flags.limitFiles)) {
		file, sheet := mmio.SplitSheet(flags.limitFiles[name])
		limits, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		folder.settings += fmt.Sprintf(" %s=%x%s", name, sha256.Sum256(limits), sheet)
	}
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		name := entry.Name()
		if result := strings.TrimRight(name, "0123456789"); name[0] == '.' && result != name && strings.HasSuffix(result, ".json") {
			folder.unfinished[result[1:]] = append(folder.unfinished[result[1:]], filepath.Join(path, name))
		}
	}
	return folder, err
}

// describeSettings must keep its form, or stored results would all be solved again.
func describeSettings(flags *problemFlags) string {
	options, r := flags.options, flags.reading
	options.Timeout, options.Threads, options.Kernel = 0, 0, ""
	query := wire.Query(options)
	for _, option := range wire.Options() {
		if option.Switch && slices.Contains(flags.given, option.Name) && !query.Has(option.Name) {
			query.Set(option.Name, "false") // it overrides a file's own
		}
	}
	for name, value := range map[string]string{
		"name_column": r.NameColumn, "skip_columns": r.SkipColumns, "rank_costs": r.RankCosts, "repeats": r.Repeats, "encoding": r.Encoding, "metric": flags.metric,
	} {
		if value != "" {
			query.Set(name, value)
		}
	}
	return fmt.Sprintf("%s{%s %t %s %s %s %s false  0}", query.Encode(), r.Format, r.Maximize, r.Header, r.RowNames, r.Decimal, r.Delimiter)
}

func (r *resultFolder) identify(in input) (source, error) {
	from := source{Path: strings.ToValidUTF8(in.absolute, "?")}
	name, sheet := mmio.SplitSheet(in.path)
	found, err := os.Stat(name)
	if err = cmp.Or(in.err, err); err != nil {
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
// A name that is another input's gets a hash of the input's path.
func (r *resultFolder) place(in input, from source) (string, assign.Status) {
	name := filepath.Join(r.path, filepath.Base(in.path))
	own := fmt.Sprintf("%s.%.4x.json", name, sha256.Sum256([]byte(in.absolute)))
	path := name + ".json"
	recorded, status := readRecord(path)
	free := !in.namesake && !exists(own) && (recorded.Fingerprint == from.Fingerprint && recorded.Path != "" || !exists(path) || recorded.Path == "" && !r.holdsInput(in))
	if recorded.Path != from.Path && !free {
		path = own
		recorded, status = readRecord(path)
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
	var record struct {
		Source source
		Status assign.Status
	}
	if text, err := os.ReadFile(path); err != nil || json.Unmarshal(text, &record) != nil {
		return source{}, ""
	}
	return record.Source, record.Status
}

func (r *resultFolder) record(path string, from source, answer *wire.Answer) error {
	for _, leftover := range r.unfinished[filepath.Base(path)] {
		_ = os.Remove(leftover) // it does no harm if it stays
	}
	return writeFile(path, func(w io.Writer) error {
		opening, err := json.Marshal(from)
		if err == nil {
			_, err = fmt.Fprintf(w, "{\"source\":%s,%s\n", opening, answer.AppendJSON(nil)[1:])
		}
		return err
	})
}
