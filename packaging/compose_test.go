package packaging_test

import (
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

type composeFile struct {
	Services map[string]service
	Volumes  map[string]struct{}
}

type service struct {
	Build                   struct{ Context, Dockerfile string }
	Command, Ports, Volumes []string
}

func readYAML[T any](t *testing.T, path string) (content T) {
	t.Helper()
	if err := yaml.Unmarshal([]byte(testkit.ReadFile(t, path)), &content); err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return content
}

// mount copies what a service mounts from the repository into a directory that
// stands for its container's root.
func mount(t *testing.T, compose composeFile, name string) string {
	t.Helper()
	root := t.TempDir()
	for _, volume := range compose.Services[name].Volumes {
		parts := strings.Split(volume, ":")
		if _, named := compose.Volumes[parts[0]]; named {
			continue
		}
		target := filepath.Join(root, parts[1])
		if err := os.MkdirAll(filepath.Dir(target), 0o700); err != nil {
			t.Fatal(err)
		}
		run(t, exec.Command("cp", "-R", filepath.Join("compose", parts[0]), target))
	}
	return root
}

func (s service) flag(name string) string {
	for _, argument := range s.Command {
		if value, found := strings.CutPrefix(argument, name+"="); found {
			return value
		}
	}
	return ""
}

func TestComposePrometheus(t *testing.T) {
	compose := readYAML[composeFile](t, "compose/compose.yaml")
	config := filepath.Join(mount(t, compose, "prometheus"), compose.Services["prometheus"].flag("--config.file"))
	output := run(t, exec.Command(testkit.Need(t, "promtool"), "check", "config", config))
	rules, _ := filepath.Glob("../dashboards/rules/*.yml")
	if got := strings.Count(output, "rules found"); got == 0 || got != len(rules) {
		t.Errorf("want all of %v loaded:\n%s", rules, output)
	}
	if target := "exporter" + compose.Services["exporter"].flag("--web.listen-address"); !strings.Contains(testkit.ReadFile(t, config), `"`+target+`"`) {
		t.Errorf("Prometheus does not scrape %s", target)
	}
}

func TestComposeGrafana(t *testing.T) {
	compose := readYAML[composeFile](t, "compose/compose.yaml")
	root := mount(t, compose, "grafana")
	provisioning := filepath.Join(root, "etc/grafana/provisioning")

	provider := readYAML[struct {
		Providers []struct{ Options struct{ Path string } }
	}](t, filepath.Join(provisioning, "dashboards/smartmeter.yml")).Providers[0]
	if boards, _ := filepath.Glob(filepath.Join(root, provider.Options.Path, "*.json")); len(boards) == 0 {
		t.Errorf("no dashboard is mounted in %s", provider.Options.Path)
	}

	source := readYAML[struct{ Datasources []struct{ URL string } }](t, filepath.Join(provisioning, "datasources/smartmeter.yml")).Datasources[0]
	host, port, _ := strings.Cut(path.Base(source.URL), ":")
	if !slices.ContainsFunc(compose.Services[host].Ports, func(ports string) bool { return strings.HasSuffix(ports, ":"+port) }) {
		t.Errorf("no service answers at %s", source.URL)
	}
}

func TestComposePublishesOnlyOnLoopback(t *testing.T) {
	for name, s := range readYAML[composeFile](t, "compose/compose.yaml").Services {
		for _, ports := range s.Ports {
			if !strings.HasPrefix(ports, "127.0.0.1:") {
				t.Errorf("%s publishes %s", name, ports)
			}
		}
	}
}

func TestComposeKeepsTheStateInAVolumeThatTheExporterOwns(t *testing.T) {
	compose := readYAML[composeFile](t, "compose/compose.yaml")
	volume, folder, _ := strings.Cut(compose.Services["exporter"].Volumes[0], ":")
	if _, named := compose.Volumes[volume]; !named {
		t.Errorf("%s is no named volume", volume)
	}
	for _, file := range []string{"compose/compose.yaml", "compose/meter.yaml"} {
		if state := readYAML[composeFile](t, file).Services["exporter"].flag("--state.file"); path.Dir(state) != folder {
			t.Errorf("%s: the state file %q is not in %s", file, state, folder)
		}
	}
	image := testkit.ReadFile(t, "Containerfile")
	user := regexp.MustCompile(`(?m)^USER (\S+)`).FindStringSubmatch(image)[1]
	if !regexp.MustCompile(`--chown=` + user + ` \S+ ` + folder + `\n`).MatchString(image) {
		t.Errorf("the image does not give %s to %s", folder, user)
	}
}

func TestComposeCommandsParse(t *testing.T) {
	binary := testkit.Binary(t)
	for _, file := range []string{"compose/compose.yaml", "compose/meter.yaml"} {
		command := readYAML[composeFile](t, file).Services["exporter"].Command
		if help := run(t, exec.Command(binary, append(command, "--help")...)); !strings.Contains(help, "Usage: smartmeter_exporter "+command[0]) {
			t.Errorf("%s: %v gives %s", file, command, help)
		}
	}
}

func TestContainerfile(t *testing.T) {
	build := readYAML[composeFile](t, "compose/compose.yaml").Services["exporter"].Build
	context := filepath.Join("compose", build.Context)
	text := testkit.ReadFile(t, filepath.Join(context, build.Dockerfile))
	goVersion := regexp.MustCompile(`(?m)^go (\d+\.\d+)`).FindStringSubmatch(testkit.ReadFile(t, filepath.Join(context, "go.mod")))[1]
	for _, want := range []string{`golang:` + goVersion + ` `, `CGO_ENABLED=0`, `(?m)^USER [1-9]`} {
		if !regexp.MustCompile(want).MatchString(text) {
			t.Errorf("the container file lacks %s", want)
		}
	}
	for _, copied := range regexp.MustCompile(`(?m)^COPY ([^-].*) \S+$`).FindAllStringSubmatch(text, -1) {
		for source := range strings.FieldsSeq(copied[1]) {
			if _, err := os.Stat(filepath.Join(context, source)); err != nil {
				t.Error(err)
			}
		}
	}
}
