//go:build unix

package daemon

import (
	"context"
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/kmd-solver/kmd/assign"
	"github.com/kmd-solver/kmd/matrix"
)

func TestPathsStayUnderTheDataFolder(t *testing.T) {
	parent := t.TempDir()
	folder, npy := filepath.Join(parent, "data"), []byte(encoded(matrix.Dense(1, 1, []int32{7}), "npy"))
	if err := errors.Join(os.Mkdir(folder, 0o700), os.WriteFile(folder+"/in.npy", npy, 0o600),
		os.WriteFile(parent+"/out.npy", npy, 0o600),
		os.Symlink("../out.npy", folder+"/link.npy"), syscall.Mkfifo(folder+"/pipe", 0o600)); err != nil {
		t.Fatal(err)
	}
	r := start(t, Config{DataDir: folder})
	for path, want := range map[string]string{
		"in.npy": "200", folder + "/in.npy": "200", "../out.npy": "403", parent + "/out.npy": "403",
		"link.npy": "403", "../none": "403",
		"none.npy": "404", "pipe": "400", ".": "400",
	} {
		r.expect("POST /v1/solve", `{"path": "`+path+`"}`, want)
	}
	result, err := r.client.SolvePath(context.Background(), "in.npy", assign.Options{Duals: true})
	if err != nil || result.RowDuals[0] != 7 {
		t.Error(result, err)
	}
}

func TestTheSocketIsGuarded(t *testing.T) {
	folder := shortFolder(t)
	stale, err := net.ListenUnix("unix", &net.UnixAddr{Name: folder + "/s"})
	if err != nil {
		t.Fatal(err)
	}
	stale.SetUnlinkOnClose(false)
	_ = stale.Close()
	r := start(t, Config{Socket: folder + "/s"})
	found, err := os.Stat(r.config.Socket)
	if err != nil || found.Mode().Perm() != 0o600 || os.WriteFile(folder+"/file", nil, 0o600) != nil {
		t.Fatal(found, err)
	}
	for name, want := range map[string]string{"s": "already serving", "file": "is not a socket",
		strings.Repeat("x", 120): "limit is"} {
		_, err := Listen(Config{Socket: filepath.Join(folder, name)})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	r.expect("GET /healthz", "", "200")
}
