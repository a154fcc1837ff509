package readers

import (
	"errors"
	"os"
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/port"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/readout"
)

var openingLine = port.Line{Baud: readout.OpeningBaud, DataBits: 7, Parity: port.Even, StopBits: 1}

func (r *reader) newAskingSchedule() *readout.Schedule {
	directories := []string{r.options.StateDir}
	if info, err := os.Stat(r.options.StateDir); err != nil || !info.IsDir() {
		cache, _ := os.UserCacheDir() // Without one, the temporary directory serves.
		directories = []string{cache, os.TempDir()}
	}
	return readout.NewSchedule(r.url.Target+" "+r.url.Address, r.url.Interval, readout.WakeUp(r.url.WakeUp), directories...)
}

// askMeter reads a meter that sends only when it is asked.
func (r *reader) askMeter(d device) error {
	r.report.up(r.String())
	asker := &readout.Asker{Conn: d, Baud: readout.OpeningBaud, Address: r.url.Address, Keep: r.url.Line.Baud != 0, Answered: r.asking.Answered}
	if d.port != nil {
		line := r.search.Line()
		asker.Baud, asker.SetBaud = line.Baud, func(baud int) error {
			line.Baud = baud
			return d.port.SetLine(line)
		}
	}
	r.onTelegram = func(t *meter.Telegram) {
		if len(t.Values) > 0 {
			onMains := t.Meter.Medium == "electricity"
			r.asking.Read(onMains)
			t.Interval = r.asking.Interval(onMains)
			r.report.advise("")
		}
	}
	if wait := time.Until(r.asking.Due()); wait > time.Minute {
		r.report.advise("the meter was asked not long ago, and is left to rest until " + r.asking.Due().Format("2 January, 15:04") + ": for a reading now, set a short interval= for a moment")
	}
	for {
		// Reading, not sleeping, shows at once when the adapter is pulled out.
		for time.Now().Before(r.asking.Due()) {
			if _, err := d.Read(time.Until(r.asking.Due())); err != nil {
				return err
			}
		}
		if err := r.askOnce(asker); err != nil {
			return err
		}
	}
}

func (r *reader) askOnce(asker *readout.Asker) error {
	message, err := asker.Ask(r.asking.WakeUp())
	switch {
	case err == nil:
		r.decodeMessage(r.decoder, message)
	case errors.Is(err, readout.ErrSilent):
		if r.asking.Silent() {
			r.report.advise(err.Error())
		}
	case slices.Contains([]error{readout.ErrCut, readout.ErrNoData, readout.ErrFixedRate}, err):
		r.reportDamage("p1", meter.Port, &meter.Error{Reason: meter.Truncated, Detail: "readout: " + err.Error()})
		r.report.advise(err.Error())
	default:
		return err
	}
	return nil
}
