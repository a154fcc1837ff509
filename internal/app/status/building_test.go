package status

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// startBuilding reads ten flats of four meters each, with the keys from a workbook.
func startBuilding(t *testing.T) *testkit.Exporter {
	t.Helper()
	const leaking, leak = 9, 0x04
	rows, capture := testkit.WorkbookRow(1, "Wohnung", "Name", "Zählernummer", "AES-Schlüssel"), ""
	for i := range 40 {
		key, id := bytes.Repeat([]byte{0xA0 + byte(i)}, 16), fmt.Sprintf("%08d", 330001+i)
		name := fmt.Sprintf("%s %d", [...]string{"Küche", "Bad", "Dusche", "Garten"}[i%4], 1+i/4)
		rows += testkit.WorkbookRow(i+2, fmt.Sprint("Top ", 1+i/4), name, id, fmt.Sprintf("%X", key))
		number, _ := strconv.ParseUint(id, 16, 32)
		alarms := int64(0)
		if i == leaking {
			alarms = leak
		}
		capture += fmt.Sprintf("%X\n", mbusframe.Telegram{
			Meter: mbusframe.Address{Manufacturer: "KAM", ID: uint32(number), Version: 1, Type: mbusframe.Water}, Security: mbusframe.Mode5, Key: key,
			Payload: mbusframe.Records(mbusframe.Number(mbusframe.Int16, alarms, 0x7F, 0x20), mbusframe.Volume(100.125+float64(i)),
				mbusframe.Date(time.Date(2025, 12, 31, 0, 0, 0, 0, time.UTC)).Stored(1), mbusframe.Volume(50.5+float64(i)).Stored(1)),
		}.Wireless())
	}
	bridge := testkit.NewBridge(t)
	exporter := testkit.StartExporter(t, "--source="+bridge.URL(), "--key-file="+testkit.WriteFile(t, "keys.xlsx", string(testkit.Workbook(t, rows))))
	bridge.Send(t, []byte(capture))
	exporter.WaitFor(t, "meter_up", 40)
	return exporter
}

func TestFromAWorkbookToTheTableAndTheCSV(t *testing.T) {
	const names = `[...document.querySelectorAll('th[scope="row"] a')].map(a => a.textContent)`
	browser, exporter := startBrowser(t), startBuilding(t)
	b := openTab(browser, t, exporter.URL("/"))
	b.want(names+".length", "40")
	b.want(`[...document.querySelectorAll("tr.location")].map(r => r.textContent).slice(-3)`, "Top 8,Top 9,Top 10")
	b.want(`document.querySelector('[data-key^="Bad 3 "]').innerText.split(/\s+/).join(" ").replace(/\d+ s ago|just now/, "-").trim()`, "Bad 3 00330010 109.125 m³ 59.5 m³ on 2025-12-31 - Leak")
	saveScreenshots(t, b)
	looksRight(b, nil, nil)

	b.click(`thead a[href*="sort=reading"]`)
	b.waitFor(names + `[0] === "Garten 10" && document.body.dataset.refresh`)
	b.click(`thead a[href*="sort=state"]`)
	b.waitFor(names + `[0] === "Bad 3" && document.body.dataset.refresh`)
	b.do(chromedp.SendKeys(chromedp.CSS("#search"), "top 3"))
	b.waitFor(names + `.join() === "Bad 3,Dusche 3,Garten 3,Küche 3"`)

	address := b.text(`document.querySelector('a[href*="readings.csv"]').href`)
	text, err := testkit.Get(strings.Split(address, "?")[0] + "?decimal=comma")
	sheet := csv.NewReader(strings.NewReader(text))
	sheet.Comma = ';'
	rows, _ := sheet.ReadAll()
	want := []string{"Top 1", "Bad 1", `="00330002"`, "water", "billing", "volume", "2025-12-31", "51,5", "m³"}
	if err != nil || len(rows) != 1+2*40 || !slices.Equal(rows[2][:len(want)], want) {
		t.Errorf("%d rows (%v):\n%.600s", len(rows), err, text)
	}
}

// saveScreenshots is for looking at the table after a change.
func saveScreenshots(t *testing.T, b *tab) {
	t.Helper()
	if *screenshotsTo == "" {
		return
	}
	for _, width := range []int64{phoneWidth, desktopWidth} {
		b.do(chromedp.EmulateViewport(width, 1100))
		png, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
		if err == nil {
			err = os.WriteFile(filepath.Join(*screenshotsTo, fmt.Sprintf("%s-%d.png", t.Name(), width)), png, 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestSearchKnowsFlatsAndAccents(t *testing.T) {
	store := &fakeStore{}
	for i, name := range []string{"Küche", "Bad", "Salle d'eau", "Straße"} {
		m := healthy(name, fmt.Sprint("3333000", i), "water")
		m.Location = [...]string{"Top 3", "Top 30", "Top 13", "Top 03"}[i]
		store.meters = append(store.meters, m)
	}
	for search, want := range map[string]string{"Top+3": "Küche|Straße", "top+30": "Bad", "kuche": "Küche", "strasse+top+3": "Straße", "Top+4": ""} {
		if got := strings.Join(cardNames(get(t, store, "/?q="+search)), "|"); got != want {
			t.Errorf("%s finds %s, want %s", search, got, want)
		}
	}
}

func TestNoTextBecomesAFormulaOrANumber(t *testing.T) {
	for text, want := range map[string]string{
		"Top 3": "Top 3", "00328769": `="00328769"`, "1E5": `="1E5"`, "3/4": `="3/4"`, "=1+1": "'=1+1", " @SUM(A1)": "' @SUM(A1)",
		"-2": "'-2", "a;=b": "a;'=b", "a,+b": "a,'+b", `1"&cmd`: `1"&cmd`,
	} {
		if got := asText(text); got != want {
			t.Errorf("%s is written as %s, want %s", text, got, want)
		}
	}
}

func TestJSONHasTheRowsOfTheCSV(t *testing.T) {
	var entries []entry
	if err := json.Unmarshal([]byte(get(t, house(), "/readings.json")), &entries); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(get(t, house(), "/readings.csv"))).ReadAll()
	if err != nil || len(rows) != len(entries)+1 {
		t.Fatalf("%d rows for %d entries: %v", len(rows), len(entries), err)
	}
	at := slices.IndexFunc(entries, func(e entry) bool { return e.Meter == "grid" && e.Quantity == "energy_import" })
	if at < 0 || *entries[at].Value != "18.565" || entries[at].Unit != "kWh" || rows[at+1][7] != "18.565" {
		t.Errorf("the grid's total is at %d in %q", at, rows)
	}
}
