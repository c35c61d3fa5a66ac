package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestHelpShowsEachFlagInOneGroup(t *testing.T) {
	for _, command := range rootCommand(func() {}).Commands() {
		_, help, _ := kmd(command.Name(), "--help")
		command.InitDefaultHelpFlag()
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			line := regexp.MustCompile(`(?m)^  (-\w,|   ) --` + flag.Name + ` `)
			if times := len(line.FindAllString(help, -1)); times != 1 {
				t.Errorf("kmd %s --help lists --%s %d times; see flagGroups", command.Name(), flag.Name, times)
			}
		})
		if strings.Contains(help, "\nFlags:") {
			t.Errorf("kmd %s --help does not group its flags", command.Name())
		}
	}
}
