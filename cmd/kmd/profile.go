package main

import (
	"fmt"
	"os"

	"github.com/pkg/profile"
	"github.com/spf13/cobra"
)

// profileModes has the values of --profile.
var profileModes = map[string]func(*profile.Profile){
	"cpu": profile.CPUProfile, "mem": profile.MemProfile, "block": profile.BlockProfile,
	"mutex": profile.MutexProfile, "trace": profile.TraceProfile,
}

// withProfile gives a command the profile flags, and returns its work wrapped in them.
func withProfile(command *cobra.Command) func(*cobra.Command, []string) error {
	mode := command.Flags().String("profile", "", "write a profile of this `kind`: cpu, mem, block, mutex or trace")
	folder := command.Flags().String("profile-dir", ".", "the `folder` for the profile")
	work := command.RunE
	return func(cmd *cobra.Command, args []string) error {
		if *mode == "" {
			return work(cmd, args)
		}
		if profileModes[*mode] == nil {
			return usage(fmt.Errorf("--profile is %q, but must be cpu, mem, block, mutex or trace", *mode))
		}
		name := *mode + ".pprof"
		if *mode == "trace" {
			name = "trace.out"
		}
		path := *folder + string(os.PathSeparator) + name
		if err := claimProfile(path, *folder); err != nil {
			return fmt.Errorf("--profile-dir: %w", err)
		}
		defer say(cmd.ErrOrStderr(), "wrote %s", path)
		// The library's own hook would exit with 0 at Ctrl-C, and skip the daemon's drain.
		running := profile.Start(profileModes[*mode],
			profile.ProfilePath(*folder), profile.NoShutdownHook, profile.Quiet)
		defer running.Stop()
		return work(cmd, args)
	}
}

// claimProfile checks that the profile can be written, as the library exits if it cannot.
// An earlier one of that name is kept, with a number.
func claimProfile(path, folder string) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	if exists(path) {
		if err := os.Rename(path, firstFreeNumbered(path)); err != nil {
			return err
		}
	}
	return os.WriteFile(path, nil, 0o666)
}

// firstFreeNumbered returns the first of path.1, path.2 and so on that does not exist.
func firstFreeNumbered(path string) string {
	for n := 1; ; n++ {
		numbered := fmt.Sprintf("%s.%d", path, n)
		if !exists(numbered) {
			return numbered
		}
	}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
