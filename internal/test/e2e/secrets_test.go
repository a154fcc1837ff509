package e2e

import (
	"context"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// shownBy runs the program, and returns all that it prints and, if it serves, its pages.
func shownBy(t *testing.T, binary string, variable string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	address, log, pages := testkit.FreeAddress(t), &testkit.Log{}, ""
	command := exec.CommandContext(ctx, binary, args...)
	command.Dir, command.Stdout, command.Stderr = t.TempDir(), log, log
	command.Env = append(os.Environ(), "SMARTMETER_WEB_LISTEN_ADDRESS="+address, "SMARTMETER_LOG_LEVEL=debug", "XDG_CONFIG_HOME="+command.Dir, variable)
	must(t, command.Start())
	go func() {
		_ = command.Wait()
		cancel()
	}()
	for ; ctx.Err() == nil; time.Sleep(5 * time.Millisecond) {
		if _, err := testkit.Get("http://" + address + "/-/ready"); err == nil {
			for _, path := range []string{"/", "/metrics", "/readings.csv"} {
				page, _ := testkit.Get("http://" + address + path)
				pages += page
			}
			_ = command.Process.Signal(syscall.SIGTERM)
			<-ctx.Done()
		}
	}
	return log.String() + pages
}

func wantNoKey(t *testing.T, where, shown string) {
	t.Helper()
	if shown == "" {
		t.Errorf("%s: nothing was shown", where)
	}
	if at := strings.Index(strings.ToUpper(shown), keyText[8:20]); at >= 0 {
		t.Errorf("%s shows the key: %s", where, shown[max(0, at-200):min(len(shown), at+100)])
	}
}

func TestAKeyInEachFlagAndVariableIsNeverShown(t *testing.T) {
	t.Parallel()
	binary := testkit.Binary(t)
	flags := regexp.MustCompile(`(?m)^ +--([a-z.-]+)`).FindAllStringSubmatch(shownBy(t, binary, "A=", "--help"), -1)
	if len(flags) < 18 {
		t.Fatalf("found only %d flags", len(flags))
	}
	for _, flag := range flags {
		variable := "SMARTMETER_" + strings.ToUpper(strings.NewReplacer(".", "_", "-", "_").Replace(flag[1])) + "=" + keyText
		wantNoKey(t, "--"+flag[1], shownBy(t, binary, "A=", "--source=-", "--"+flag[1]+"="+keyText))
		wantNoKey(t, variable[:len(variable)-len(keyText)], shownBy(t, binary, variable, "--source=-"))
	}
	keyFile := testkit.WriteFile(t, "grid.key", keyText)
	for _, args := range [][]string{
		{keyText}, {"--" + keyText}, {"profiles", keyText}, {"forget", "--state.file=state", keyText}, {"decode", "--profile=" + keyText, "00"},
		{"decode", "--output=" + keyText}, {"demo", "--meters=" + keyText}, {"scan", "--duration=" + keyText}, {"help", keyText},
		{"--source=/dev/ttyUSB0 --key=" + keyText}, {"--source=-", "--web.config.file=" + keyFile}, {"--config.file=" + keyFile},
		{"--source=-", "--profile-file=" + keyFile}, {"--source=-", "--key-file=" + keyFile}, {"--source=-", "--state.file=" + keyFile},
		{"--source=-", "--mqtt.publish=mqtt://127.0.0.1:1/" + keyText}, {"--source=tcp://127.0.0.1:1?profile=" + keyText},
	} {
		wantNoKey(t, strings.ReplaceAll(strings.Join(args, " "), keyText, "KEY"), shownBy(t, binary, "A=", args...))
	}
}

func TestAKeyInEachFieldIsNeverShown(t *testing.T) {
	t.Parallel()
	const source = "sources: [{name: hall, url: '-'}]\n"
	binary := testkit.Binary(t)
	texts := []string{"sources:\n- url: /dev/ttyUSB0\n    key:KEY\n", "sources: [{url: KEY}]", "sources: [{name: KEY, url: '-'}]", "KEY: 1", "sources: [KEY"}
	for field := range strings.FieldsSeq("version sources meters key_file key_file_password_file profile_files stale_after state_file mqtt_publish") {
		texts = append(texts, source+field+": KEY")
	}
	for field := range strings.FieldsSeq("name location source key key_file auth_key auth_key_file stale_after multipliers") {
		texts = append(texts, source+"meters: [{id: 1, "+field+": KEY}]")
	}
	for _, text := range append(texts, source+"meters: [{id: KEY}]") {
		path := testkit.WriteFile(t, "config.yml", strings.ReplaceAll(text, "KEY", keyText))
		wantNoKey(t, text, shownBy(t, binary, "A=", "--config.file="+path))
	}
}
