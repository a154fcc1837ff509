package packaging_test

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func TestExampleConfiguration(t *testing.T) {
	binary, shipped := testkit.Binary(t), testkit.ReadFile(t, "examples/config.yml")
	uncommented := regexp.MustCompile(`# (- name:|  id:|  key:|key:)`).ReplaceAllString(shipped, "$1")
	for text, want := range map[string]string{shipped: "1 source, 1 listed meter", uncommented: "1 source, 2 listed meters"} {
		output := run(t, exec.Command(binary, "check-config", "--config.file="+testkit.WriteFile(t, "config.yml", text)))
		if !strings.Contains(output, want) || strings.Contains(output, "warning") {
			t.Errorf("got %q, want %q", output, want)
		}
	}
}

func TestVariablesExist(t *testing.T) {
	help := run(t, exec.Command(testkit.Binary(t), "--help"))
	for _, path := range []string{"examples/environment", "compose/meter.yaml", "../docs/install.md"} {
		for _, variable := range regexp.MustCompile(`SMARTMETER_[A-Z_]+`).FindAllString(testkit.ReadFile(t, path), -1) {
			if !strings.Contains(help, "($"+variable+")") {
				t.Errorf("%s: no flag has the variable %s", path, variable)
			}
		}
	}
}

func TestManualsScrapeJob(t *testing.T) {
	job := testkit.WriteFile(t, "prometheus.yml", fromManual(t, "```yaml\n([^`]*)```"))
	run(t, exec.Command(testkit.Need(t, "promtool"), "check", "config", job))
}
