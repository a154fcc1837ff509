package dashboards_test

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/prometheus/common/model"
	"go.yaml.in/yaml/v4"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const troubleshooting = "https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md"

type rule struct {
	Alert, Record, Expr string
	For                 model.Duration
	Labels, Annotations map[string]string
}

func rules(t *testing.T, name string) []rule {
	t.Helper()
	var file struct{ Groups []struct{ Rules []rule } }
	if err := yaml.Unmarshal([]byte(shipped(t, "rules/"+name)), &file); err != nil || len(file.Groups) == 0 {
		t.Fatalf("%s has no rules: %v", name, err)
	}
	var all []rule
	for _, group := range file.Groups {
		all = append(all, group.Rules...)
	}
	return all
}

func ruleTests(t *testing.T) []string {
	t.Helper()
	paths, err := filepath.Glob("rules/tests/*.yml")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no rule tests: %v", err)
	}
	return paths
}

func promtool(t *testing.T, args ...string) {
	t.Helper()
	if output, err := exec.Command(testkit.Need(t, "promtool"), args...).CombinedOutput(); err != nil {
		t.Fatalf("promtool %v: %v\n%s", args, err, output)
	}
}

func TestRules(t *testing.T) {
	t.Parallel()
	promtool(t, "check", "rules", "--lint-fatal", "rules/alerts.yml", "rules/recording.yml")
	for _, path := range ruleTests(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			promtool(t, "test", "rules", path)
		})
	}
}

func TestEveryRuleIsTestedAndDocumented(t *testing.T) {
	var cases strings.Builder
	for _, path := range ruleTests(t) {
		cases.WriteString(testkit.ReadFile(t, path))
	}
	manual := testkit.ReadFile(t, "../docs/dashboards.md")
	for _, r := range append(rules(t, "alerts.yml"), rules(t, "recording.yml")...) {
		wanted := map[string]string{"gives a value": `expr: ` + r.Record + `\s+eval_time: \w+\s+exp_samples: \[\{`}
		if r.Alert != "" {
			wanted = map[string]string{
				"fires":       `alertname: ` + r.Alert + `\s+eval_time: \w+\s+exp_alerts:\s+- `,
				"stays quiet": `alertname="` + r.Alert + `".*\s+eval_time: \w+\s+exp_samples: \[\]`,
			}
		}
		for what, pattern := range wanted {
			if !regexp.MustCompile(pattern).MatchString(cases.String()) {
				t.Errorf("%s has no case in which it %s", r.Alert+r.Record, what)
			}
		}
		if !strings.Contains(manual, "`"+r.Alert+r.Record+"`") {
			t.Errorf("the manual does not list %s", r.Alert+r.Record)
		}
	}
}

// sections returns the troubleshooting page by anchor, made as GitHub makes them.
func sections(t *testing.T) map[string]string {
	t.Helper()
	all := make(map[string]string)
	for _, section := range regexp.MustCompile(`(?m)^#{2,} `).Split(testkit.ReadFile(t, "../docs/troubleshooting.md"), -1)[1:] {
		heading, text, _ := strings.Cut(section, "\n")
		anchor := strings.ReplaceAll(regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading), ""), " ", "-")
		if _, taken := all[anchor]; taken {
			t.Errorf("two sections are named %s", anchor)
		}
		all[anchor] = text
	}
	return all
}

func TestAlertsLinkToTheirSections(t *testing.T) {
	page := sections(t)
	for _, r := range rules(t, "alerts.yml") {
		address, anchor, _ := strings.Cut(r.Annotations["runbook_url"], "#")
		if address != troubleshooting || !strings.Contains(page[anchor], "`"+r.Alert+"`") {
			t.Errorf("%s links to %s#%s, which is not about it", r.Alert, address, anchor)
		}
		if r.Labels["severity"] == "" || r.Annotations["summary"] == "" || r.Annotations["description"] == "" {
			t.Errorf("%s lacks a severity, a summary or a description", r.Alert)
		}
	}
}

func TestTroubleshootingCoversEveryFailure(t *testing.T) {
	page := sections(t)
	wanted := []string{"no-bytes", "no-frame", "permission-denied"}
	for _, reason := range []meter.Reason{
		meter.Checksum, meter.Truncated, meter.Malformed, meter.Incomplete, meter.Unsupported,
		meter.MissingKey, meter.WrongKey, meter.BadTag, meter.NotEncrypted, meter.Replayed, meter.UnsupportedMode,
	} {
		wanted = append(wanted, string(reason))
	}
	links := regexp.MustCompile(`(?:\(|troubleshooting\.md)#([\w-]+)\)`)
	for _, link := range links.FindAllStringSubmatch(testkit.ReadFile(t, "../docs/troubleshooting.md")+testkit.ReadFile(t, "../docs/dashboards.md"), -1) {
		wanted = append(wanted, link[1])
	}
	for _, anchor := range wanted {
		if strings.TrimSpace(page[anchor]) == "" {
			t.Errorf("the page has no section %s", anchor)
		}
	}
}
