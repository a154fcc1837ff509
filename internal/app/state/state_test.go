package state

import (
	"bytes"
	"errors"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// notebook is a part that holds whatever text it is given.
type notebook struct {
	mu      sync.Mutex
	text    string
	failure error
	saves   int
}

func (n *notebook) set(text string, failure error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.text, n.failure = text, failure
}

func (n *notebook) part(name string) Part {
	return Part{
		Name: name,
		Save: func(w io.Writer) error {
			n.mu.Lock()
			defer n.mu.Unlock()
			n.saves++
			_, err := io.WriteString(w, n.text)
			return errors.Join(err, n.failure)
		},
		Restore: func(r io.Reader) error {
			text, err := io.ReadAll(r)
			n.text = string(text)
			return errors.Join(err, n.failure)
		},
	}
}

const gasLine = `{"id":"12345678","name":"gas","total":1234.5}` + "\n"

func keep(path string, parts ...Part) (*Keeper, *testkit.Log) {
	log := &testkit.Log{}
	return Keep(path, slog.New(slog.NewTextHandler(log, nil)), parts...), log
}

func savedFile(t *testing.T, texts ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "new folder", "state.jsonl")
	var parts []Part
	for i, text := range texts {
		parts = append(parts, (&notebook{text: text}).part(string(rune('a'+i))))
	}
	k, _ := keep(path, parts...)
	k.Close()
	return path
}

// content reads a part as the next start would, even while an exporter runs.
func content(t *testing.T, path, name string) string {
	t.Helper()
	var n notebook
	if err := newFile(path).read((&Keeper{parts: []Part{n.part(name)}}).restoreSections); err != nil {
		t.Fatal(err)
	}
	return n.text
}

func overwrite(t *testing.T, path string, text []byte) {
	t.Helper()
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestEachPartGetsItsOwnLinesBack(t *testing.T) {
	// The second line has a part's heading just where the buffer ends.
	long := `{"a":` + strings.Repeat(" ", bufferSize-len(`{"a":`)) + `{"state_part":"b"}` + "\n"
	texts := []string{gasLine + long, "", gasLine}
	path := savedFile(t, texts...)
	for i, want := range texts {
		if got := content(t, path, string(rune('a'+i))); got != want {
			t.Errorf("part %d has %d bytes, want %d", i, len(got), len(want))
		}
	}
	if info, err := os.Stat(path); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the file is %v, %v; want it for its owner only", info, err)
	}
}

func TestAPowerCutLosesOneIntervalAtMost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path, n := filepath.Join(t.TempDir(), "state.jsonl"), &notebook{text: "{}\n"}
		k, _ := keep(path, n.part("a"))
		defer k.Close()
		time.Sleep(firstSave + time.Second)
		if got := content(t, path, "a"); got != "{}\n" {
			t.Errorf("after the first minute the file has %q", got)
		}
		n.set(gasLine, nil)
		time.Sleep(saveInterval)
		if got := content(t, path, "a"); got != gasLine || time.Since(k.Health().LastSave) != time.Second {
			t.Errorf("after an interval the file has %q; %+v", got, k.Health())
		}
		time.Sleep(24 * time.Hour)
		synctest.Wait()
		if n.saves > 100 {
			t.Errorf("%d saves in a day wear an SD card out", n.saves)
		}
	})
}

func TestEveryCutAndEveryFlippedBitIsNoticed(t *testing.T) {
	sound := []byte(testkit.ReadFile(t, savedFile(t, gasLine)))
	for i := range sound {
		if _, err := survey(bytes.NewReader(sound[:i]), int64(i)); err == nil {
			t.Errorf("a file cut after %d bytes passes", i)
		}
		for bit := range 8 {
			flipped := bytes.Clone(sound)
			flipped[i] ^= 1 << bit
			if _, err := survey(bytes.NewReader(flipped), int64(len(sound))); err == nil {
				t.Errorf("%q passes", flipped)
			}
		}
	}
}

func TestADamagedFileIsSetAside(t *testing.T) {
	path := savedFile(t, gasLine)
	changed := strings.Replace(testkit.ReadFile(t, path), "1234.5", "9234.5", 1)
	for _, step := range [][2]string{{changed, ".damaged"}, {"", ".damaged-2"}, {"\x00\x00\x00", ".damaged-3"}} {
		overwrite(t, path, []byte(step[0]))
		var n notebook
		k, log := keep(path, n.part("a"))
		restored := n.text
		n.set("{}\n", nil)
		k.Close()
		if restored != "" || !strings.Contains(log.String(), "level=WARN") || k.Health().Failures != 0 {
			t.Errorf("restored %q; %+v; log: %s", restored, k.Health(), log)
		}
		if testkit.ReadFile(t, path+step[1]) != step[0] || content(t, path, "a") != "{}\n" {
			t.Errorf("%s does not hold the damaged text, or no new file was saved", step[1])
		}
	}
}

func TestAFileThatAPartRefusesIsSetAside(t *testing.T) {
	path := savedFile(t, gasLine)
	k, _ := keep(path, (&notebook{failure: errors.New("nonsense")}).part("a"))
	k.Close()
	if got := content(t, path+".damaged", "a"); got != gasLine {
		t.Errorf("the file that was set aside has %q", got)
	}
}

func wantUntouched(t *testing.T, path, cause string, meanwhile func()) {
	t.Helper()
	var n notebook
	k, log := keep(path, n.part("a"))
	meanwhile()
	before := testkit.ReadFile(t, path)
	time.Sleep(time.Hour)
	k.Close()
	if n.text != "" || testkit.ReadFile(t, path) != before {
		t.Errorf("restored %q, and the file has %q", n.text, testkit.ReadFile(t, path))
	}
	if health := k.Health(); health.Failures < 4 || !strings.Contains(health.Problem, cause) || strings.Count(log.String(), cause) != 1 {
		t.Errorf("want %q counted often and logged once: %+v\n%s", cause, health, log)
	}
}

func TestAFileOfALaterVersionIsLeftUntouched(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := testkit.WriteFile(t, "state.jsonl", `{"format":"smartmeter_exporter state","version":2,"new":true}`+"\nanything")
		wantUntouched(t, path, "later version", func() {})
	})
}

func TestAnotherExportersFileIsLeftUntouchedEvenAfterItStops(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := savedFile(t, gasLine)
		other, _ := keep(path, new(notebook).part("a"))
		if _, err := Forget(path, "gas"); !errors.Is(err, errInUse) {
			t.Errorf("Forget = %v", err)
		}
		wantUntouched(t, path, "another exporter", other.Close)
	})
}

func TestAFolderIsNoStateFile(t *testing.T) {
	folder := t.TempDir()
	k, _ := keep(folder, new(notebook).part("a"))
	k.Close()
	if info, err := os.Stat(folder); err != nil || !info.IsDir() || !strings.Contains(k.Health().Problem, "name of a file") {
		t.Errorf("%v, %v, %+v", info, err, k.Health())
	}
}

func TestAFailedSaveKeepsTheOldFile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path, n := savedFile(t, gasLine), &notebook{}
		k, log := keep(path, n.part("a"))
		defer k.Close()
		n.set(strings.Repeat("{}\n", bufferSize), syscall.ENOSPC)
		time.Sleep(firstSave + saveInterval + time.Second)
		if health := k.Health(); health.Failures != 2 || !health.LastSave.IsZero() || strings.Count(log.String(), "level=ERROR") != 1 {
			t.Errorf("%+v\n%s", health, log)
		}
		if _, err := os.Stat(path + ".new"); err == nil || content(t, path, "a") != gasLine {
			t.Error("the draft was left, or the old file lost")
		}
		n.set("{}\n", nil)
		time.Sleep(saveInterval)
		if k.Health().Problem != "" || content(t, path, "a") != "{}\n" {
			t.Errorf("saving did not resume: %+v", k.Health())
		}
	})
}

func TestADiskThatHangsDoesNotHoldUpAStop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		answers := make(chan error)
		k, log := keep(filepath.Join(t.TempDir(), "state.jsonl"), Part{Name: "a", Save: func(io.Writer) error { return <-answers }})
		k.Close()
		if !strings.Contains(log.String(), "does not answer") {
			t.Errorf("log: %s", log)
		}
		close(answers)
		<-k.stopped
	})
}

func TestALinkStaysALink(t *testing.T) {
	path, link := savedFile(t, gasLine), filepath.Join(t.TempDir(), "link")
	if err := os.Symlink(path, link); err != nil {
		t.Skip(err)
	}
	var n notebook
	k, _ := keep(link, n.part("a"))
	n.set("{}\n", nil)
	k.Close()
	if got := content(t, path, "a"); got != "{}\n" {
		t.Errorf("the link's target has %q", got)
	}
}

func TestForget(t *testing.T) {
	const (
		clock    = `{"saved":1}` + "\n"
		upstairs = `{"id":"00000000","name":"upstairs"}` + "\n"
		cellar   = `{"id":"00000000","name":"cellar"}` + "\n"
		nameless = `{"id":"","name":"hall"}` + "\n"
		meters   = clock + gasLine + upstairs + cellar + nameless
		formats  = `{"id":"12345678","formats":[]}` + "\n"
	)
	for which, want := range map[string][2]string{
		"gas":        {clock + upstairs + cellar + nameless, ""},
		"0012345678": {clock + upstairs + cellar + nameless, ""},
		"cellar":     {clock + gasLine + upstairs + nameless, formats},
		"hall":       {clock + gasLine + upstairs + cellar, formats},
		"water":      {meters, formats},
		"":           {meters, formats},
	} {
		path := savedFile(t, meters, formats)
		found, err := Forget(path, which)
		if got := [2]string{content(t, path, "a"), content(t, path, "b")}; err != nil || got != want || found != (want[0] != meters) {
			t.Errorf("Forget(%q) = %v, %v, and leaves %q", which, found, err, got)
		}
	}
}

func FuzzSurvey(f *testing.F) {
	var sound bytes.Buffer
	_ = write(&sound, []Part{(&notebook{text: gasLine}).part("a"), new(notebook).part("b")})
	f.Add(sound.Bytes())
	f.Fuzz(func(t *testing.T, text []byte) {
		sections, _ := survey(bytes.NewReader(text), int64(len(text)))
		var end int64
		for _, s := range sections {
			if s.start <= end || s.end < s.start || s.end > int64(len(text)) {
				t.Fatalf("sections %v in %d bytes", sections, len(text))
			}
			end = s.end
		}
	})
}
