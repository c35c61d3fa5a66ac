// Package deploy holds only tests, which check that the files for deploying kmd agree with each other.
package deploy

import (
	"os"
	"regexp"
	"testing"

	"go.yaml.in/yaml/v3"
)

func TestTheJobsUserMayWriteToItsVolume(t *testing.T) {
	dockerfile, err := os.ReadFile("Dockerfile")
	if err != nil {
		t.Fatal(err)
	}
	user := regexp.MustCompile(`(?m)^USER (\d+)`).FindSubmatch(dockerfile)
	if user == nil {
		t.Fatal("the image has no numbered user")
	}

	text, err := os.ReadFile("indexed-job.yaml")
	if err != nil {
		t.Fatal(err)
	}
	var job struct {
		Spec struct {
			Template struct {
				Spec struct {
					Security map[string]string `yaml:"securityContext"`
				}
			}
		}
	}
	if err := yaml.Unmarshal(text, &job); err != nil {
		t.Fatal(err)
	}

	for _, key := range []string{"runAsUser", "runAsGroup", "fsGroup"} {
		if got := job.Spec.Template.Spec.Security[key]; got != string(user[1]) {
			t.Errorf("%s is %q, but the image's user is %s", key, got, user[1])
		}
	}
}
