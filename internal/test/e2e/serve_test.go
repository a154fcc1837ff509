package e2e

import (
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func TestServeSaysWhereThePageIs(t *testing.T) {
	t.Parallel()
	e := testkit.Start(t, testkit.Binary(t), "--source=-", "--web.listen-address=127.0.0.1:0")
	e.WaitForLog(t, "The status page is at ")
	address := regexp.MustCompile(`is at ([^" ]+)`).FindStringSubmatch(e.Log.String())[1]
	if page, err := testkit.Get(address); err != nil || !strings.Contains(page, "<html") {
		t.Errorf("%s has no page: %v", address, err)
	}
}

func TestARefusedReloadShowsUntilOneWorks(t *testing.T) {
	t.Parallel()
	sound := "sources:\n  - {name: hall, url: \"" + testkit.NewBridge(t).URL() + "\"}\n"
	path := testkit.WriteFile(t, "config.yml", sound)
	e := testkit.StartExporter(t, "--config.file="+path)
	want(t, e.Scrape(t), "exporter_config_last_reload_successful", 1)
	for successful, text := range []string{"nonsense: true\n", sound} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		e.Signal(syscall.SIGHUP)
		e.WaitFor(t, "exporter_config_last_reload_successful", float64(successful))
		if page, err := testkit.Get(e.URL("/")); err != nil || strings.Contains(page, "configuration was refused") != (successful == 0) {
			t.Errorf("after loading %q the page is wrong: %v", text, err)
		}
	}
}
