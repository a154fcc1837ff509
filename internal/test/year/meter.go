package year

import (
	"fmt"
	"math"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
)

// Meter is one meter, and the truth about it.
type Meter struct {
	// Name is the one that it has at the end of the year.
	Name, Medium string
	// Net says that its register runs backwards too.
	Net bool
	// Used is the true consumption of each day, in kWh or m³.
	Used [Days + 1]float64
	// Slack is how far readings may lag behind the truth.
	Slack float64

	listing collector.MeterConfig
	// use returns what is consumed in the step that ends at a time.
	use func(at time.Duration) float64
	// send is called at each step.
	send func(at time.Duration)
	// register is what the meter has counted, and factor what turns that into the truth.
	register, factor float64
}

func (m *Meter) advance(at time.Duration) {
	if at > 0 {
		used := m.use(at)
		m.register += used
		m.Used[(at-1)/Day] += used * m.factor
	}
	m.send(at)
}

func (y *Year) add(m *Meter) *Meter {
	m.factor = 1
	y.Meters = append(y.Meters, m)
	return m
}

// byDay is a use of so much a day on average, with none at night.
func (y *Year) byDay(amount float64) func(time.Duration) float64 {
	return func(at time.Duration) float64 {
		if hour := at % Day / time.Hour; hour < 6 || hour >= 22 {
			return 0
		}
		return amount / 96 * y.random.ExpFloat64()
	}
}

// Check holds what is shown for each day against the truth.
func (m *Meter) Check(shown [Days + 1]float64) (faults []error) {
	var shownSoFar, usedSoFar, shownInMonth, usedInMonth float64
	for day := range Days {
		shownSoFar, usedSoFar = shownSoFar+shown[day], usedSoFar+m.Used[day]
		if !m.Net && shownSoFar > usedSoFar+m.Slack {
			return append(faults, fmt.Errorf("%s: day %d shows %.3f, which is %.3f more than was used until then", m.Name, day, shown[day], shownSoFar-usedSoFar))
		}
		shownInMonth, usedInMonth = shownInMonth+shown[day], usedInMonth+m.Used[day]
		if next := Start().AddDate(0, 0, day+1); next.Day() == 1 {
			if math.Abs(shownInMonth-usedInMonth) > 0.005*math.Abs(usedInMonth) {
				faults = append(faults, fmt.Errorf("%s: month %d shows %.3f of %.3f", m.Name, next.AddDate(0, 0, -1).Month(), shownInMonth, usedInMonth))
			}
			shownInMonth, usedInMonth = 0, 0
		}
	}
	return faults
}
