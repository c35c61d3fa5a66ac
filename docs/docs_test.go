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

// example is a shell command, with the output that the page shows for it.
type example struct{ command, output string }

var (
	// fence matches a code block, and captures its language and its text.
	fence = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	// link matches a link within the repository, and captures its path and its anchor.
	link = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
)

// endMark follows each command's output, with its exit code.
const endMark = "@end "

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func pages() []string {
	return append(must(filepath.Glob("*.md")), "../README.md", "../CONTRIBUTING.md")
}

func textOf(page string) string { return string(must(os.ReadFile(page))) }

// examplesOf lists a page's examples, and writes its programs into folder. root is the repository's path.
func examplesOf(t *testing.T, page, root, folder string) (examples []example) {
	for k, block := range fence.FindAllStringSubmatch(textOf(page), -1) {
		language, text := block[1], block[2]
		program := filepath.Join(folder, fmt.Sprint("example", k))
		switch language {
		case "console":
			examples = append(examples, consoleExamples(text, root)...)
		case "go":
			check(os.WriteFile(program+".go", []byte(text), 0o600))
			command := fmt.Sprintf("go build -C %q -o %q %[2]q.go && %[2]q", root, program)
			examples = append(examples, example{command: command})
		case "python":
			check(os.WriteFile(program+".py", []byte(text), 0o600))
			examples = append(examples, example{command: fmt.Sprintf("python3 %q.py", program)})
		case "text":
			examples[len(examples)-1].output = text
		case "sh":
			// These blocks set kmd up or run its tests, this one among them, so they are not run here.
		default:
			t.Errorf("a block of %q cannot be run", language)
		}
	}
	return examples
}

// consoleExamples splits a console block at its prompts.
func consoleExamples(text, root string) (examples []example) {
	for _, step := range strings.Split("\n"+text, "\n$ ")[1:] {
		command, output, _ := strings.Cut(step, "\n")
		if strings.HasPrefix(command, "go run ./") {
			command = fmt.Sprintf("(cd %q && %s)", root, command)
		}
		examples = append(examples, example{command: command, output: output})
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

// toolProbes has, for a word in a page, the command that succeeds if the tool that it names is installed.
var toolProbes = map[string]string{
	"python3 ": "python3 -c 'import numpy'",
	"curl ":    "curl --version",
	"joblib":   "python3 -c 'import joblib, distributed'",
}

// needTools skips the test if text uses a tool that is missing. With KMD_REQUIRE_PYTHON set, it fails instead.
func needTools(t *testing.T, text string) {
	for word, probe := range toolProbes {
		if !strings.Contains(text, word) {
			continue
		}
		if err := exec.Command("sh", "-c", probe).Run(); err == nil {
			continue
		}
		if os.Getenv("KMD_REQUIRE_PYTHON") != "" {
			t.Fatalf("%s fails", probe)
		}
		t.Skipf("this page's examples need %s to work", probe)
	}
}

// agreesWith reports whether a run went as the page shows. It may fail only if the page shows a message from kmd.
func (e example) agreesWith(output, exitCode string) bool {
	if exitCode != "0" && !strings.Contains(e.output, "kmd: ") {
		return false
	}
	pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(e.output)), "…", ".*")
	return regexp.MustCompile("(?s)^" + pattern + "$").MatchString(strings.TrimSpace(output))
}

// testPage runs a page's examples in a new folder, with the kmd that is in bin.
func testPage(t *testing.T, page, bin string) {
	root := must(filepath.Abs(".."))
	folder := t.TempDir()
	check(os.CopyFS(filepath.Join(folder, "examples"), os.DirFS("../examples")))
	examples := examplesOf(t, page, root, folder)
	needTools(t, script(examples)+textOf(page))

	shell := exec.Command("bash", "-c", script(examples))
	shell.Dir = folder
	shell.Env = append(os.Environ(),
		"PATH="+bin+":"+os.Getenv("PATH"), "PYTHONPATH="+root+"/client/python/src", "KMD_SOCKET=")
	rest := string(must(shell.Output()))

	for _, e := range examples {
		var output, exitCode string
		output, rest, _ = strings.Cut(rest, endMark)
		exitCode, rest, _ = strings.Cut(rest, "\n")
		if !e.agreesWith(output, exitCode) {
			t.Errorf("%s\nexited with %s, and printed:\n%s\nwant:\n%s", e.command, exitCode, output, e.output)
		}
	}
}

func TestExamples(t *testing.T) {
	bin := t.TempDir()
	if out, err := exec.Command("go", "build", "-o", bin, "../cmd/kmd").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	for _, page := range pages() {
		t.Run(filepath.Base(page), func(t *testing.T) { testPage(t, page, bin) })
	}
}

// leadsSomewhere reports whether a link's file exists, and has the heading that its anchor names.
// An empty path is the page itself.
func leadsSomewhere(page, path, anchor string) bool {
	target, err := os.ReadFile(filepath.Join(filepath.Dir(page), cmp.Or(path, filepath.Base(page))))
	if err != nil {
		return false
	}
	// A hyphen in an anchor stands for a space or a hyphen.
	spaced := func(text string) string { return strings.ReplaceAll(strings.ToLower(text), "-", " ") }
	return anchor == "" || strings.Contains(spaced(string(target)), "# "+spaced(anchor)+"\n")
}

func TestLinksLeadSomewhere(t *testing.T) {
	for _, page := range pages() {
		prose := fence.ReplaceAllString(textOf(page), "")
		for _, found := range link.FindAllStringSubmatch(prose, -1) {
			if !leadsSomewhere(page, found[1], found[2]) {
				t.Errorf("%s: %s leads nowhere", page, found[0])
			}
		}
	}
}
