package daemon

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/daemon/wire"
	"github.com/kmd-solver/kmd/mmio"
)

// This file opens the files that requests name by their path under Config.DataDir.

// unpackedGrowth is how many times its own size a file may take in memory once it is read.
const unpackedGrowth = 64

// openPath maps or reads the file that a request names, and gives the request its matrix.
func (x *exchange) openPath(request *wire.Request) error {
	source, err := x.server.openUnderDataDir(request.Path)
	if err != nil {
		return err
	}
	x.server.handovers.notice(request.Path)
	maxBytes, err := x.admitFile(source, request)
	if err != nil {
		_ = source.Close() // it was not read
		return err
	}

	given := x.givenOptions(request)
	x.file, err = mmio.Load(source, mmio.Options{
		MissingCost: request.Options.MissingCost,
		Maximize:    request.Options.Maximize,
		Minimize:    !request.Options.Maximize && slices.Contains(given, "maximize"),
		MaxBytes:    maxBytes,
	})
	if err == nil && x.file.Settings != nil {
		request.Options, err = overrideSettings(x.file.Settings, request.Options, given)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", request.Path, err)
	}
	takeMatrix(request, x.file)
	return nil
}

// givenOptions names the options that the body or the query string sets, even if only to their defaults.
func (x *exchange) givenOptions(request *wire.Request) []string {
	given := slices.Clone(request.Given)
	for name := range x.request.QueryArgs().All() {
		given = append(given, string(name))
	}
	return given
}

// overrideSettings returns the options that a file holds, with the request's own in their place where it has any.
func overrideSettings(settings []byte, own assign.Options, given []string) (assign.Options, error) {
	var options assign.Options
	if err := wire.DecodeOptions(&options, settings); err != nil {
		return options, err
	}
	err := wire.OverrideGiven(&options, own, given)
	return options, err
}

func (s *Server) openUnderDataDir(path string) (*os.File, error) {
	if s.dataDir == nil {
		return nil, refuse(http.StatusForbidden, "requests by path are off; start the daemon with --data-dir")
	}
	name := path
	if filepath.IsAbs(path) {
		name, _ = filepath.Rel(s.config.DataDir, path) // both are absolute
	}

	// Without O_NONBLOCK, opening a pipe would wait for a writer.
	source, err := s.dataDir.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if errors.Is(err, fs.ErrNotExist) && filepath.IsLocal(name) {
		return nil, refuse(http.StatusNotFound, "there is no file %.200q under the daemon's --data-dir", path)
	}
	if err != nil {
		return nil, refuse(http.StatusForbidden, "%.200q is outside the daemon's --data-dir, or cannot be read", path)
	}
	return source, nil
}

// admitFile reserves the memory that a file may unpack to, and returns that limit.
func (x *exchange) admitFile(source *os.File, request *wire.Request) (int64, error) {
	found, err := source.Stat()
	if err != nil || !found.Mode().IsRegular() {
		return 0, refuse(http.StatusBadRequest, "%.200q is not a regular file", request.Path)
	}
	if found.Size() > smallBody {
		if err := x.awaitWorker(&request.Options); err != nil {
			return 0, err
		}
	}

	// A mapped file takes none of this memory. So the limit is capped, and no file is refused for its size alone.
	most := x.server.admission.memory[large].size / 4
	limit := min(unpackedGrowth*found.Size()+smallBody, most)
	return limit, x.reserveForSolve(limit)
}
