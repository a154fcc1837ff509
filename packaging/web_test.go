// Package packaging_test checks the files that are shipped beside the binary.
package packaging_test

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// manualHost is the exporter's host name in the manual.
const manualHost = "raspberrypi"

func run(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", cmd, err, output)
	}
	return string(output)
}

// fromManual returns the first group of a pattern in the manual.
func fromManual(t *testing.T, pattern string) string {
	t.Helper()
	found := regexp.MustCompile(pattern).FindStringSubmatch(testkit.ReadFile(t, "../docs/install.md"))
	if found == nil {
		t.Fatalf("the manual has nothing like %s", pattern)
	}
	return found[1]
}

// makeWebConfig follows the manual, and returns the paths of web.yml and tls.crt.
func makeWebConfig(t *testing.T, password string) (config, certificate string) {
	t.Helper()
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
	if err != nil {
		t.Fatal(err)
	}
	config = testkit.WriteFile(t, "web.yml", strings.Replace(testkit.ReadFile(t, "examples/web.yml"), "BCRYPT_HASH", string(hash), 1))
	openssl := exec.Command(testkit.Need(t, "openssl"), strings.Fields(fromManual(t, `openssl (req .*)`))...)
	openssl.Dir = filepath.Dir(config)
	run(t, openssl)
	return config, filepath.Join(openssl.Dir, "tls.crt")
}

func TestTLSAndBasicAuth(t *testing.T) {
	const password = "correct horse"
	config, certificate := makeWebConfig(t, password)
	address := testkit.FreeAddress(t)
	exporter := testkit.Start(t, testkit.Binary(t), "--source=-", "--web.config.file="+config, "--web.listen-address="+address)
	exporter.WaitForLog(t, "The status page is at https://"+address+"/")

	trusted := x509.NewCertPool()
	trusted.AppendCertsFromPEM([]byte(testkit.ReadFile(t, certificate)))
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: trusted, ServerName: manualHost}}}
	defer client.CloseIdleConnections()
	for _, path := range []string{"/metrics", "/", "/-/healthy"} {
		for start, want := range map[string]int{
			"https://prometheus:correct%20horse@": http.StatusOK,
			"https://prometheus:wrong@":           http.StatusUnauthorized,
			"https://":                            http.StatusUnauthorized,
			"http://prometheus:correct%20horse@":  http.StatusBadRequest,
		} {
			response, err := client.Get(start + address + path)
			if err != nil {
				t.Fatal(err)
			}
			response.Body.Close()
			if response.StatusCode != want {
				t.Errorf("%s%s: got status %d, want %d", start, path, response.StatusCode, want)
			}
		}
	}

	job := strings.NewReplacer(
		manualHost+":13757", address,
		"tls.crt", fmt.Sprintf("%q, server_name: %s", certificate, manualHost),
		"smartmeter.password", testkit.WriteFile(t, "password", password+"\n"),
	).Replace(fromManual(t, "```yaml\n([^`]*scheme: https[^`]*)```"))
	prometheus := testkit.StartPrometheus(t, "global: {scrape_interval: 1s}\n"+job, t.TempDir())
	testkit.Eventually(t, func() error {
		return prometheus.Query(t, "smartmeter_exporter_build_info").Check("exporter_build_info", 1)
	})
}

func TestWebExampleHasNoWorkingPassword(t *testing.T) {
	config, _ := makeWebConfig(t, "unused")
	if err := os.WriteFile(config, []byte(testkit.ReadFile(t, "examples/web.yml")), 0o600); err != nil {
		t.Fatal(err)
	}
	output, err := exec.Command(testkit.Binary(t), "check-config", "--web.config.file="+config).CombinedOutput()
	if err == nil || !strings.Contains(string(output), "bcrypt") {
		t.Errorf("got %v: %s", err, output)
	}
}
