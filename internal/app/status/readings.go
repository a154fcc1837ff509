package status

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"iter"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/words"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// entry is a row of /readings.csv and /readings.json.
type entry struct {
	Location string `json:"location"`
	Meter    string `json:"meter"`
	MeterID  string `json:"meter_id"`
	Medium   string `json:"medium"`
	// Kind is present or billing, or empty for a meter that has no value.
	Kind        string       `json:"kind"`
	Quantity    string       `json:"quantity"`
	Date        string       `json:"date"`
	Value       *json.Number `json:"value"`
	Unit        string       `json:"unit"`
	LastReading string       `json:"last_reading"`
	State       string       `json:"state"`
}

// eachReading yields a row for each value of the meters that a search finds.
func (h *handler) eachReading(q query) iter.Seq[entry] {
	search := newSearch(q.Search)
	meters := slices.DeleteFunc(h.store.Meters(), func(m collector.MeterStatus) bool { return !search.finds(&m) })
	slices.SortFunc(meters, func(a, b collector.MeterStatus) int { return compareLocations(&a, &b) })
	return func(yield func(entry) bool) {
		for i := range meters {
			for _, r := range readingsOf(&meters[i], h.store.Readings(meters[i])) {
				if !yield(r) {
					return
				}
			}
		}
	}
}

func readingsOf(m *collector.MeterStatus, readings collector.Readings) (rows []entry) {
	blank := entry{Location: m.Location, Meter: m.Name, MeterID: m.Meter.ID, Medium: knownMedium(m.Meter.Medium), State: meterState(m).Text}
	if !m.LastReading.IsZero() {
		blank.LastReading = m.LastReading.UTC().Format(time.RFC3339)
	}
	add := func(kind string, v meter.Value, date meter.Date) {
		r := blank
		number, unit := words.Amount(v)
		r.Kind, r.Quantity, r.Date, r.Value, r.Unit = kind, words.Key(v), date.String(), new(json.Number(number)), unit
		rows = append(rows, r)
	}
	for _, v := range readings.Values {
		add("present", v, meter.Date{})
	}
	for _, b := range readings.Billing {
		add("billing", words.Billed(b), b.Date)
	}
	if len(rows) == 0 {
		return []entry{blank}
	}
	return rows
}

func (h *handler) serveReadings(w http.ResponseWriter, r *http.Request, write func(*bufio.Writer, iter.Seq[entry])) {
	select {
	case h.exporting <- struct{}{}:
		defer func() { <-h.exporting }()
	case <-r.Context().Done():
		return
	}
	w.Header().Set("Cache-Control", "no-store")
	out := bufio.NewWriter(w)
	write(out, h.eachReading(parseQuery(r.URL.Query())))
	_ = out.Flush() // It fails only when the client has gone.
}

func (h *handler) serveJSON(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	h.serveReadings(w, r, func(out *bufio.Writer, rows iter.Seq[entry]) {
		before := ""
		fmt.Fprint(out, "[")
		for row := range rows {
			text, _ := json.Marshal(row) // Its numbers are sound.
			fmt.Fprintf(out, "%s\n%s", before, text)
			before = ","
		}
		fmt.Fprint(out, "\n]\n")
	})
}

func (h *handler) serveCSV(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="readings.csv"`)
	w.Header().Set("Vary", "Accept-Language")
	separator, point := ',', "."
	if wantsDecimalComma(r) {
		separator, point = ';', ","
	}
	h.serveReadings(w, r, func(out *bufio.Writer, rows iter.Seq[entry]) {
		fmt.Fprint(out, "\uFEFF") // Without it, Excel does not take the file for UTF-8.
		sheet := csv.NewWriter(out)
		defer sheet.Flush()
		sheet.Comma, sheet.UseCRLF = separator, true
		_ = sheet.Write([]string{"location", "meter", "meter_id", "medium", "kind", "quantity", "date", "value", "unit", "last_reading", "state"})
		for row := range rows {
			value := strings.Replace(cmp.Or(row.Value, new(json.Number)).String(), ".", point, 1)
			if sheet.Write([]string{asText(row.Location), asText(row.Meter), asText(row.MeterID), row.Medium, row.Kind, row.Quantity, row.Date, value, row.Unit, row.LastReading, row.State}) != nil {
				return
			}
		}
	})
}

// wantsDecimalComma goes by the address, or else by the browser's language, which
// is most often the spreadsheet's too.
func wantsDecimalComma(r *http.Request) bool {
	if decimal := r.URL.Query().Get("decimal"); decimal != "" {
		return decimal == "comma"
	}
	language := strings.ToLower(r.Header.Get("Accept-Language"))
	return len(language) >= 2 && !strings.HasPrefix(language, "de-ch") &&
		slices.Contains(strings.Fields("cs da de es et fi fr hr hu it lb lt lv nb nl nn no pl pt ro sk sl sv"), language[:2])
}

var (
	// numberLike is what a spreadsheet would turn into a number or a date.
	numberLike = regexp.MustCompile(`^[0-9][0-9A-Fa-f./: -]*$`)
	// formulaStart also finds one that a spreadsheet with the other separator would give a cell of its own.
	formulaStart = regexp.MustCompile(`(^|[;,\t\r\n])([\s"]*[=+@-])`)
)

// asText keeps a spreadsheet from dropping leading zeros, and from running text as a formula.
func asText(text string) string {
	if numberLike.MatchString(text) {
		return `="` + text + `"`
	}
	return formulaStart.ReplaceAllString(text, "$1'$2")
}
