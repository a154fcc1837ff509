package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// manual returns the text of every page by its path.
func manual(t *testing.T) map[string]string {
	t.Helper()
	root := testkit.Root(t)
	paths, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	if err != nil {
		t.Fatal(err)
	}
	pages := map[string]string{}
	for _, path := range append(paths, filepath.Join(root, "README.md")) {
		pages[path] = testkit.ReadFile(t, path)
	}
	return pages
}

func TestLinksInTheManual(t *testing.T) {
	t.Parallel()
	pages := manual(t)
	for path, text := range pages {
		for _, link := range regexp.MustCompile(`\]\(([^:)#]*)(?:#([^)]*))?\)`).FindAllStringSubmatch(text, -1) {
			target := path
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
			}
			if _, err := os.Stat(target); err != nil || link[2] != "" && !slices.Contains(anchors(pages[target]), link[2]) {
				t.Errorf("%s: %s leads nowhere", filepath.Base(path), link[0])
			}
		}
	}
}

func anchors(page string) (found []string) {
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(page, -1) {
		words := regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		found = append(found, strings.ReplaceAll(words, " ", "-"))
	}
	return found
}

func shell(t *testing.T, binary, line string) result {
	t.Helper()
	command := exec.Command(testkit.Need(t, "sh"), "-c", line)
	command.Dir, command.Env = t.TempDir(), append(os.Environ(), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
	return runCommand(t, command, "")
}

// The commands that need hardware are checked, so that none opens a real port or host.
func TestSourcesInTheManualAreAccepted(t *testing.T) {
	t.Parallel()
	binary, checked := testkit.Binary(t), 0
	commandOnly := regexp.MustCompile(` (scan|--search-bus|--ask|--duration=\S+)\b`)
	for path, text := range manual(t) {
		for _, line := range regexp.MustCompile(`(?m)^ *smartmeter_exporter((?: scan)? [^#\n\\]*--source=[^#\n\\]*)$|^ *smartmeter_exporter( --source=[^#\n\\]*)$`).FindAllStringSubmatch(text, -1) {
			flags := commandOnly.ReplaceAllString(line[1]+line[2], "")
			if strings.Contains(flags, "file=") {
				continue // The configuration's own tests load the files that the manual shows.
			}
			checked++
			if got := shell(t, binary, "smartmeter_exporter check-config"+flags); got.status != 0 {
				t.Errorf("%s: %s: %s", filepath.Base(path), line[0], got.err)
			}
		}
	}
	if checked < 10 {
		t.Errorf("only %d commands were found", checked)
	}
}

func TestTheFirstDecodePrintsWhatTheManualShows(t *testing.T) {
	t.Parallel()
	page := testkit.ReadFile(t, filepath.Join(testkit.Root(t), "docs", "getting-started.md"))
	example := regexp.MustCompile("(?s)```console\n\\$ (.*?)\n(.*?)```").FindStringSubmatch(page)
	got := shell(t, testkit.Binary(t), example[1])
	printed := strings.Join(strings.Fields(got.out), " ")
	for shown := range strings.SplitSeq(example[2], "...") {
		if got.status != 0 || !strings.Contains(printed, strings.Join(strings.Fields(shown), " ")) {
			t.Errorf("exit status %d; %q is missing from:\n%s%s", got.status, shown, got.out, got.err)
		}
	}
}
