package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

func meterOnPort(t *testing.T) string {
	t.Helper()
	return pushingOnPort(t, func(counter uint32) []byte { return dlmsframe.Tirol(household(key, counter, 18565)) })
}

// pushingOnPort returns a pseudo-terminal on which a meter pushes until the test ends.
func pushingOnPort(t *testing.T, push func(counter uint32) []byte) string {
	t.Helper()
	cable, port, err := pty.Open()
	must(t, err)
	must(t, syscall.SetNonblock(int(cable.Fd()), true)) // Nobody may be reading.
	var pushing sync.WaitGroup
	pushing.Go(func() {
		for counter := uint32(1); t.Context().Err() == nil; counter++ {
			_, _ = syscall.Write(int(cable.Fd()), push(counter))
			time.Sleep(300 * time.Millisecond)
		}
	})
	t.Cleanup(func() {
		pushing.Wait()
		_ = cable.Close()
		_ = port.Close()
	})
	return port.Name()
}

func TestScanOfAPortGivesAConfigurationThatReadsIt(t *testing.T) {
	t.Parallel()
	scan := exec.Command(testkit.Binary(t), "scan", "--source="+meterOnPort(t), "--key="+keyText)
	scan.Env = append(os.Environ(), "XDG_CONFIG_HOME="+t.TempDir())
	got := runCommand(t, scan, "")
	if got.status != 0 || !strings.Contains(got.err, "18.565 kWh") || !strings.Contains(got.out, "?baud=") || strings.Contains(got.out+got.err, keyText) {
		t.Fatalf("%+v", got)
	}
	exporter := testkit.StartExporter(t, "--config.file="+testkit.WriteFile(t, "config.yml", got.out))
	exporter.WaitFor(t, `energy_import_joules_total{meter_id="1KFM0200000001"}`, 18565*joulesPerWh)
}

func TestPermissionDeniedOnThePort(t *testing.T) {
	t.Parallel()
	port, binary := meterOnPort(t), testkit.Binary(t)
	must(t, os.Chmod(port, 0))
	var user syscall.SysProcAttr
	if os.Getuid() == 0 { // Root may open anything.
		const nobody = 65534
		user.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
		must(t, os.Chmod(filepath.Dir(filepath.Dir(binary)), 0o755))
		must(t, os.Chmod(filepath.Dir(binary), 0o755))
		must(t, os.Chmod(binary, 0o755))
	}
	address := testkit.FreeAddress(t)
	command := exec.Command(binary, "--source="+port, "--key="+keyText, "--web.listen-address="+address)
	command.SysProcAttr = &user
	log := startWithLog(t, command)
	complaint := "permission denied on the port " + port + ": "
	waitForText(t, log, complaint)
	exporter := testkit.Exporter{Address: address}
	testkit.Eventually(t, func() error {
		_, err := testkit.Get(exporter.URL("/-/ready"))
		return err
	})
	exporter.WaitFor(t, "source_up", 0)
	if page, err := testkit.Get(exporter.URL("/")); err != nil || !strings.Contains(strings.ToLower(page), complaint) {
		t.Errorf("the status page does not say %q: %v", complaint, err)
	}

	must(t, os.Chmod(port, 0o666))
	exporter.WaitFor(t, "energy_import_joules_total", 18565*joulesPerWh)
	if times := strings.Count(log.String(), complaint); times != 1 {
		t.Errorf("it was logged %d times", times)
	}
}

func TestAReloadDuringTheStartDoesNotEndIt(t *testing.T) {
	t.Parallel()
	// The demo warns of the key, and then stands at its greeting while the pipe is full.
	reader, full, err := os.Pipe()
	must(t, err)
	defer reader.Close()
	defer full.Close()
	must(t, full.SetWriteDeadline(time.Now().Add(100*time.Millisecond)))
	filling := make([]byte, 1<<21)
	filled, _ := full.Write(filling)
	command := exec.Command(testkit.Binary(t), "demo", "--meters=1", "--key="+keyText, "--web.listen-address="+testkit.FreeAddress(t))
	command.Stdout = full
	log := startWithLog(t, command)
	waitForText(t, log, "brings its own")
	must(t, command.Process.Signal(syscall.SIGHUP))
	_, err = reader.Read(filling[:filled])
	must(t, err)
	waitForText(t, log, "Reloaded")
}

// startWithLog runs a command until the test ends, and returns its error output.
func startWithLog(t *testing.T, command *exec.Cmd) *testkit.Log {
	t.Helper()
	log := &testkit.Log{}
	command.Stderr = log
	must(t, command.Start())
	t.Cleanup(func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	})
	return log
}

func waitForText(t *testing.T, log *testkit.Log, text string) {
	t.Helper()
	testkit.Eventually(t, func() error {
		if !strings.Contains(log.String(), text) {
			return fmt.Errorf("the log never said %q:\n%s", text, log)
		}
		return nil
	})
}
