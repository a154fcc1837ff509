package status

import (
	"slices"
	"strings"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/words"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// card shows one exported meter.
type card struct {
	nameplate
	Name, Location, medium string
	State                  state
	// Advice says what is wrong and what to do.
	Advice []string
	Notice string

	// Main is what the meter's own display shows first.
	Main *figure
	// Power is the active power in each direction in which some flows.
	Power []figure
	Chart *chart
	// Figures are shown at once; Phases and MoreFigures under the details.
	Figures, MoreFigures []figure
	Phases               []phaseRow

	// Age is the time since the last reading; empty if there has been none.
	Age    string
	Signal signal
	Facts  []fact
}

// figure is a value as people read it.
type figure struct {
	Label, Number, Unit string
	// Direction is "import", "export" or empty.
	Direction string
}

func newFigure(medium string, v meter.Value) figure {
	number, unit := words.Amount(v)
	return figure{words.Capitalise(words.Label(medium, v)), number, unit, v.Direction.String()}
}

// phaseRow is one quantity on L1 to L3.
type phaseRow struct {
	Label string
	Cells [3]figure
}

type fact struct {
	Name, Text string
}

func newCard(m *collector.MeterStatus, readings collector.Readings, now time.Time) card {
	c := card{
		nameplate: newNameplate(m.Meter), Name: m.Name, Location: m.Location, medium: m.Meter.Medium, State: meterState(m), Advice: meterAdvice(m), Notice: m.Notice,
		Chart: newChart(readings.Power, now), Signal: signal(m.Signal),
	}
	if !m.LastReading.IsZero() {
		c.Age = age(m.LastReading, now)
	}
	c.Facts = slices.DeleteFunc([]fact{
		{"Source", m.Source}, {"Protocol", words.Protocol(m.Protocol)}, {"Profile", m.Profile}, {"Encryption", words.Encryption(m.Security)},
	}, func(f fact) bool { return f.Text == "" })
	c.arrange(readings.Values)
	latest, _ := latestBilled(readings)
	for _, b := range readings.Billing {
		f := newFigure(c.medium, words.Billed(b))
		if f.Label = words.BillingLabel(c.medium, b); b == latest {
			c.Figures = append(c.Figures, f)
		} else {
			c.MoreFigures = append(c.MoreFigures, f)
		}
	}
	return c
}

// arrange gives each value its one place on the card.
func (c *card) arrange(values []meter.Value) {
	slices.SortFunc(values, words.CompareValues)
	main, hasMain := words.MainValue(values)
	electric := c.Icon == "electricity"
	hasWatts := slices.ContainsFunc(values, func(v meter.Value) bool { return v.Quantity == meter.Power })
	var power []meter.Value
	for _, v := range values {
		switch {
		case hasMain && v == main:
			f := newFigure(c.medium, v)
			c.Main = &f
		case v.Phase >= 1 && v.Phase <= 3:
			c.addToPhases(v)
		case v.Quantity == meter.Power || v.Quantity == meter.ApparentPower && !hasWatts:
			power = append(power, v)
		case v.Tariff > 0 || electric && v.Quantity != meter.Energy:
			c.MoreFigures = append(c.MoreFigures, newFigure(c.medium, v))
		default:
			c.Figures = append(c.Figures, newFigure(c.medium, v))
		}
	}
	for _, v := range power {
		if v.Number != 0 {
			c.Power = append(c.Power, newFigure(c.medium, v))
		}
	}
	if len(power) > 0 && len(c.Power) == 0 {
		c.Power = []figure{newFigure(c.medium, power[0])}
	}
}

func (c *card) addToPhases(v meter.Value) {
	anyPhase := v
	anyPhase.Phase = 0
	if label := newFigure(c.medium, anyPhase).Label; len(c.Phases) == 0 || c.Phases[len(c.Phases)-1].Label != label {
		c.Phases = append(c.Phases, phaseRow{Label: label})
	}
	c.Phases[len(c.Phases)-1].Cells[v.Phase-1] = newFigure(c.medium, v)
}

// alarms leaves out "busy", which a healthy meter reports now and then.
func alarms(m *collector.MeterStatus) meter.Alarms { return m.Alarms &^ meter.Busy }

func meterState(m *collector.MeterStatus) state {
	switch {
	case m.Failure != "":
		return state{bad, failureName(m.Failure)}
	case m.Hazards != 0:
		return state{bad, words.Capitalise(strings.Join(words.Alarms(0, m.Hazards), ", "))}
	case m.LastReading.IsZero() && m.Protocol == "":
		return state{doubtful, "Not heard yet"}
	case m.LastReading.IsZero():
		return state{doubtful, "No values"}
	case !m.Up:
		return state{bad, "Silent"}
	case !m.HeldSince.IsZero():
		return state{doubtful, "Total held"}
	case alarms(m) == meter.LowBattery:
		return state{doubtful, "Low battery"}
	case alarms(m) != 0:
		return state{doubtful, "Alarm"}
	}
	return state{good, "OK"}
}

func meterAdvice(m *collector.MeterStatus) []string {
	var advice []string
	switch {
	case m.Failure != "":
		advice = append(advice, words.Cure(m.Failure, m.Protocol, m.Meter.Medium))
	case m.LastReading.IsZero() && m.Protocol == "":
		advice = append(advice, "This meter is listed, but nothing has come from it. Compare its id with the nameplate, and see how far its source gets. A radio meter may send only a few times a day.")
	case m.LastReading.IsZero() && m.Notice == "":
		advice = append(advice, "The meter has been heard, but has sent no reading yet.")
	case !m.LastReading.IsZero() && !m.Up:
		advice = append(advice, "The meter has stopped sending, so these are its last totals. See how far its source gets, then check the cable, or the antenna and the meter's battery.")
	}
	if !m.HeldSince.IsZero() {
		advice = append(advice, "Since "+m.HeldSince.Format("2 January, 15:04")+" the meter has been sending a total that it cannot have counted. "+
			"The last believable one is shown. If the meter stays with the new total for a day, that is taken, but not as consumption.")
	}
	return append(advice, words.AlarmAdvice(alarms(m), m.Hazards)...)
}
