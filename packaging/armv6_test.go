//go:build release

// This needs dist/, so only packaging/verify runs it.

package packaging_test

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

type example struct {
	Name, Key, AuthKey string
	Frames             []string
}

func specificationExamples(t *testing.T) (examples []example) {
	t.Helper()
	if err := json.Unmarshal([]byte(testkit.ReadFile(t, "../decoders/internal/mbus/testdata/examples.json")), &examples); err != nil {
		t.Fatal(err)
	}
	captures, _ := filepath.Glob("../decoders/internal/dlms/testdata/burgenland-*.hex")
	if len(examples) == 0 || len(captures) == 0 {
		t.Fatal("the examples have moved")
	}
	for _, path := range captures {
		examples = append(examples, example{path, "000102030405060708090A0B0C0D0E0F", "D0D1D2D3D4D5D6D7D8D9DADBDCDDDEDF", []string{testkit.ReadFile(t, path)}})
	}
	return examples
}

func TestARMv6DecodesAlike(t *testing.T) {
	const binary = "../dist/smartmeter_exporter-linux-"
	native := []string{binary + runtime.GOARCH}
	// The Pi Zero's processor, which refuses the instructions of later ones.
	emulated := []string{testkit.Need(t, "qemu-arm-static"), "-cpu", "arm1176", binary + "armv6"}
	for _, e := range specificationExamples(t) {
		decode := func(command []string) string {
			cmd := exec.Command(command[0], command[1:]...)
			cmd.Args = append(cmd.Args, "decode", "--output=json", "--collector.registers", "--key="+e.Key, "--auth-key="+e.AuthKey)
			cmd.Stdin = strings.NewReader(strings.Join(e.Frames, "\n") + "\n")
			return run(t, cmd)
		}
		if got, want := decode(emulated), decode(native); got != want || !strings.HasPrefix(want, "{") {
			t.Errorf("%s: ARMv6 gives\n%s\nand this machine\n%s", e.Name, got, want)
		}
	}
}
