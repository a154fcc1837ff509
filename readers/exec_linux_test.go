package readers

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func TestPipelineIsReadAndRestarted(t *testing.T) {
	r := start(t, fmt.Sprintf("exec:printf %x | tr a-f A-F", water(0x12345678, 1500).Wireless()))
	r.waitFor(volume, 1.5)
	r.waitForReconnects(3)
	r.waitForLog("the command ended (exit status 0)")
}

func TestFailingCommandIsQuoted(t *testing.T) {
	t.Setenv("SMARTMETER_KEY", keyText)
	for line, want := range map[string]string{
		"no-such-receiver -f 868M":                                   "not found\": install the program",
		`printf 'No \033[31mdevice\n found' >&2; exit 3`:             `ended (exit status 3) after printing "No \x1b[31mdevice found"`,
		`echo "is $SMARTMETER_KEY." >&2`:                             `"is ."`,
		"echo -P 'se cret' --password=s3 mqtt://me:s4@h -u a:s5 >&2": `"-P <hidden> --password=<hidden> mqtt://me:<hidden>@h -u a:<hidden>"`,
		"seq 100000 >&2":                                             `99999 100000"`,
		"exec sleep 600 >&-":                                         "closed its output",
	} {
		r := prepare(t, "exec:"+line)
		r.source.timing.retry = time.Minute
		r.start().waitUntil(want, func() bool { return strings.Contains(r.status().Problem, want) })
		r.stop()
	}
}

func TestHungCommandIsRestarted(t *testing.T) {
	start(t, "exec:sleep 600?idle_timeout=10ms").waitForReconnects(2)
}

func TestPipelineIsRestartedWhenItsLastProgramEnds(t *testing.T) {
	t.Parallel()
	r := start(t, "exec:sleep 600 | (echo no samples >&2; exit 1)")
	r.waitForProblem("no samples")
	r.waitForReconnects(1)
}

// stubborn returns a pipeline that ignores the signal to end, and a way to
// count its processes.
func stubborn(t *testing.T) (url string, running func() int) {
	mark := fmt.Sprintf("600.%d%d", os.Getpid(), len(t.Name()))
	return fmt.Sprintf("exec:trap '' TERM; sleep %s & sleep %[1]s | (sleep %[1]s; true)", mark), func() (n int) {
		files, _ := filepath.Glob("/proc/[0-9]*/cmdline")
		for _, file := range files {
			if line, _ := os.ReadFile(file); string(line) == "sleep\x00"+mark+"\x00" {
				n++
			}
		}
		return n
	}
}

func TestStopLeavesNoOrphan(t *testing.T) {
	t.Parallel()
	url, running := stubborn(t)
	r := start(t, url)
	r.waitUntil("the pipeline", func() bool { return running() == 3 })
	r.stop()
	r.waitUntil("its end", func() bool { return running() == 0 })
}

func TestKilledExporterLeavesNoOrphan(t *testing.T) {
	t.Parallel()
	url, running := stubborn(t)
	exporter := testkit.StartExporter(t, "--source="+url)
	waitForProcesses := func(want int) {
		testkit.Eventually(t, func() error {
			if got := running(); got != want {
				return fmt.Errorf("%d processes, want %d", got, want)
			}
			return nil
		})
	}
	waitForProcesses(3)
	exporter.Stop(os.Kill)
	waitForProcesses(0)
}
