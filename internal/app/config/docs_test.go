package config

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func readManual(t *testing.T) string {
	t.Helper()
	return testkit.ReadFile(t, "../../../docs/configuration.md")
}

func TestManualsExamplesLoad(t *testing.T) {
	pages := readManual(t) + testkit.ReadFile(t, "../../../docs/key-lists.md") + testkit.ReadFile(t, "../../../docs/building.md")
	examples := regexp.MustCompile("(?s)```(yaml|csv)\n(.*?)```").FindAllStringSubmatch(pages, -1)
	if len(examples) == 0 {
		t.Fatal("the manual has no examples")
	}
	for _, example := range examples {
		with := files{"grid.key": keyA, "flats.csv": "id,key\n1," + keyB}
		with[map[string]string{"yaml": "config.yml", "csv": "keys.csv"}[example[1]]] = example[2]
		if c, err := load(t, Flags{}, with); err != nil || len(c.Meters) == 0 {
			t.Errorf("%s\ngives %+v, %v", example[2], c, err)
		}
	}
}

func TestManualHasEveryFlag(t *testing.T) {
	help, err := exec.Command(testkit.Binary(t), "--help").Output()
	if err != nil {
		t.Fatal(err)
	}
	variable := regexp.MustCompile(`SMARTMETER_[A-Z_]+`)
	var inTable []string
	for _, row := range regexp.MustCompile("(?m)^\\| `--([a-z.-]+).*").FindAllStringSubmatch(readManual(t), -1) {
		name := variable.FindString(row[0])
		same(t, "variable of --"+row[1], name, "SMARTMETER_"+strings.ToUpper(strings.NewReplacer(".", "_", "-", "_").Replace(row[1])))
		inTable = append(inTable, name)
	}
	same(t, "variables", inTable, variable.FindAllString(string(help), -1))
}
