package e2e

import (
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func TestAPushAfterOddLinesAndNoiseReachesPrometheus(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "prometheus")
	bridge := testkit.NewBridge(t)
	exporter := testkit.StartExporter(t, "--source="+bridge.URL(), "--key="+keyText)
	prometheus := testkit.StartPrometheus(t, testkit.ScrapeConfig(exporter.Address), t.TempDir())
	noise := make([]byte, 10<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	bridge.Send(t, []byte("1844AE4C44\n"+strings.Repeat("A", 16400)+"\n"), noise, dlmsframe.Tirol(household(key, 1, 18565)))
	waitForQuery(t, prometheus, `smartmeter_energy_import_joules_total{meter="1KFM0200000001"} / 3600`, 18565)
	page := exporter.Scrape(t)
	want(t, page, "source_crashes_total", 0)
	want(t, page, "source_reconnects_total", 0)
}

func TestALogThatNobodyReadsStopsNothing(t *testing.T) {
	t.Parallel()
	for name, spoil := range map[string]func(read, write *os.File){
		"closed": func(read, _ *os.File) { must(t, read.Close()) },
		"full": func(_, write *os.File) {
			const pipeSize = 64 << 10
			_, err := write.Write(bytes.Repeat([]byte{'x'}, pipeSize))
			must(t, err)
		},
	} {
		read, write, err := os.Pipe()
		must(t, err)
		spoil(read, write)
		bridge, exporter := testkit.NewBridge(t), &testkit.Exporter{Address: testkit.FreeAddress(t)}
		command := exec.CommandContext(t.Context(), testkit.Binary(t), "--source="+bridge.URL(), "--key="+keyText, "--web.listen-address="+exporter.Address)
		command.Stdout, command.Stderr = write, write
		must(t, command.Start())
		bridge.Send(t, dlmsframe.Tirol(household(otherKey, 1, 1)), dlmsframe.Tirol(household(key, 2, 100)))
		testkit.Eventually(t, func() error {
			_, err := testkit.Get(exporter.URL("/-/ready"))
			return err
		})
		exporter.WaitFor(t, "energy_import_joules_total", 100*joulesPerWh)
		must(t, command.Process.Signal(syscall.SIGTERM))
		if err := command.Wait(); err != nil {
			t.Errorf("with a %s log: %v", name, err)
		}
		_, _ = read.Close(), write.Close()
	}
}

func TestHugeFilesAreRefusedWithinLittleMemory(t *testing.T) {
	t.Parallel()
	const size = 60 << 20
	binary, sparse := testkit.Binary(t), testkit.WriteFile(t, "web.yml", "")
	must(t, os.Truncate(sparse, 1<<30))
	for name, flag := range map[string]string{
		"a long list in YAML": "--config.file=" + testkit.WriteFile(t, "config.yml", "meters: ["+strings.Repeat("1,", size/2)+"]"),
		"commas":              "--key-file=" + testkit.WriteFile(t, "keys.csv", "id,key\n"+strings.Repeat(",", size)),
		"rows without keys":   "--key-file=" + testkit.WriteFile(t, "keys.csv", "id,key\n"+strings.Repeat("1,\n", size/3)),
		"a web configuration": "--web.config.file=" + sparse,
	} {
		got := runCommand(t, exec.Command("sh", "-c", `ulimit -v 3000000 && exec "$@"`, "sh", binary, "check-config", "--source=-", flag), "")
		if got.status == 0 || strings.Contains(got.err, "goroutine") || !regexp.MustCompile(`more than|larger than|at most`).MatchString(got.err) {
			t.Errorf("%s: status %d, %.300s", name, got.status, got.err)
		}
	}
}
