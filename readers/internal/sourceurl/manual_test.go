package sourceurl

import (
	"regexp"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func TestManualHasEveryOptionAndSoundExamples(t *testing.T) {
	page := testkit.ReadFile(t, "../../../docs/sources.md")
	for _, kind := range []Kind{Serial, TCP, Listen, MQTT, HTTP, Exec} {
		for _, o := range (&URL{Kind: kind}).options() {
			if !strings.Contains(page, "`"+o.Name+"`") {
				t.Errorf("the option %s is not in the manual", o.Name)
			}
		}
	}
	examples := regexp.MustCompile(`(?:--source=|url: )('[^']*'|"[^"]*"|\S+)`).FindAllStringSubmatch(page, -1)
	if len(examples) == 0 {
		t.Error("the manual has no example")
	}
	for _, example := range examples {
		if _, err := Parse(strings.Trim(example[1], `'"`)); err != nil {
			t.Errorf("%s: %v", example[1], err)
		}
	}
}
