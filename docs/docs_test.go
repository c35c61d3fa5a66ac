// Package docs_test runs the examples in the README and the manual.
//
// A console block is commands after "$ ", each with its output. A go or python block is a program,
// with its output in the text block that follows. In an output, … stands for any text.
package docs_test

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

type example struct{ command, output string }

var (
	fence = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	link  = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
)

// endMark follows each command's output, with its exit code.
const endMark = "@end "

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func pages() []string { return append(must(filepath.Glob("*.md")), "../README.md") }

func examplesOf(t *testing.T, page, root, folder string) (examples []example) {
	for k, block := range fence.FindAllStringSubmatch(string(must(os.ReadFile(page))), -1) {
		program := filepath.Join(folder, fmt.Sprint("example", k))
		switch language, text := block[1], block[2]; language {
		case "console":
			for _, step := range strings.Split("\n"+text, "\n$ ")[1:] {
				command, output, _ := strings.Cut(step, "\n")
				if strings.HasPrefix(command, "go run ./") {
					command = fmt.Sprintf("(cd %q && %s)", root, command)
				}
				examples = append(examples, example{command, output})
			}
		case "go":
			must(0, os.WriteFile(program+".go", []byte(text), 0o600))
			examples = append(examples, example{command: fmt.Sprintf("go build -C %q -o %q %[2]q.go && %[2]q", root, program)})
		case "python":
			must(0, os.WriteFile(program+".py", []byte(text), 0o600))
			examples = append(examples, example{command: fmt.Sprintf("python3 %q.py", program)})
		case "text":
			examples[len(examples)-1].output = text
		case "sh":
			// These set kmd up or test it, so they are what runs this test.
		default:
			t.Errorf("a block of %q cannot be run", language)
		}
	}
	return examples
}

// script runs the examples in one shell. It waits for a daemon's socket, and stops the daemon at the end.
func script(examples []example) string {
	text := "exec 2>&1\ntrap 'for job in $(jobs -p); do kill $job; done; wait' EXIT\n"
	for _, e := range examples {
		if strings.HasSuffix(e.command, "&") {
			e.command = "2>daemon.log " + e.command + " while [ ! -S kmd.sock ] && kill -0 $!; do sleep 0.01; done"
		}
		text += fmt.Sprintf("%s\necho \"%s$?\"\n", e.command, endMark)
	}
	return text
}

func needTools(t *testing.T, text string) {
	for word, probe := range map[string]string{"python3 ": "python3 -c 'import numpy'", "curl ": "curl --version", "joblib": "python3 -c 'import joblib, distributed'"} {
		if strings.Contains(text, word) && exec.Command("sh", "-c", probe).Run() != nil {
			if os.Getenv("KMD_REQUIRE_PYTHON") != "" {
				t.Fatalf("%s fails", probe)
			}
			t.Skipf("this page's examples need %s to work", probe)
		}
	}
}

func TestExamples(t *testing.T) {
	root, bin := must(filepath.Abs("..")), t.TempDir()
	if out, err := exec.Command("go", "build", "-o", bin, "../cmd/kmd").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	for _, page := range pages() {
		t.Run(filepath.Base(page), func(t *testing.T) {
			folder := t.TempDir()
			must(0, os.CopyFS(filepath.Join(folder, "examples"), os.DirFS("../examples")))
			examples := examplesOf(t, page, root, folder)
			needTools(t, script(examples)+string(must(os.ReadFile(page))))
			shell := exec.Command("bash", "-c", script(examples))
			shell.Dir = folder
			shell.Env = append(os.Environ(), "PATH="+bin+":"+os.Getenv("PATH"), "PYTHONPATH="+root+"/client/python/src", "KMD_SOCKET=")
			rest := string(must(shell.Output()))
			for _, e := range examples {
				var got, code string
				got, rest, _ = strings.Cut(rest, endMark)
				code, rest, _ = strings.Cut(rest, "\n")
				want := "(?s)^" + strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(e.output)), "…", ".*") + "$"
				if !regexp.MustCompile(want).MatchString(strings.TrimSpace(got)) || code != "0" && !strings.Contains(e.output, "kmd: ") {
					t.Errorf("%s\nexited with %s, and printed:\n%s\nwant:\n%s", e.command, code, got, e.output)
				}
			}
		})
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	for _, page := range pages() {
		for _, found := range link.FindAllStringSubmatch(fence.ReplaceAllString(string(must(os.ReadFile(page))), ""), -1) {
			target, err := os.ReadFile(filepath.Join(filepath.Dir(page), cmp.Or(found[1], filepath.Base(page))))
			heading := "# " + strings.ReplaceAll(found[2], "-", " ") + "\n"
			if err != nil || found[2] != "" && !strings.Contains(strings.ToLower(string(target)), heading) {
				t.Errorf("%s: %s leads nowhere", page, found[0])
			}
		}
	}
}
