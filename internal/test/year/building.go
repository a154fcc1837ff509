package year

import (
	"fmt"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// Building has water meters on the air behind two gateways, and two wired
// electricity meters that both send the id 00000000.
func Building(seed uint64) *Year {
	y := newYear(seed, "near", "far", "left", "right")
	y.addBlank("left", 7000)
	y.addBlank("right", 52_000)
	y.addGlitching()
	y.addBursting()
	y.addDying()
	return y
}

func (y *Year) addBlank(source string, register float64) {
	m := y.add(&Meter{Name: source + " flat", Medium: "electricity", Slack: 0.1, register: register, use: y.byDay(6)})
	m.listing = collector.MeterConfig{Name: m.Name, Source: source}
	m.send = func(at time.Duration) {
		y.send(source, mbusframe.Telegram{
			Meter: mbusframe.Address{Manufacturer: "SAM", Type: mbusframe.Electricity}, Access: byte(at / Step),
			Payload: mbusframe.Records(mbusframe.Energy(m.register * 1000)),
		}.Wired())
	}
}

// radio is a water meter in mode 5.
type radio struct {
	*Meter
	telegram mbusframe.Telegram
}

func (y *Year) addRadio(id uint32, name string) *radio {
	key := fmt.Appendf(nil, "key of %09d", id)
	r := &radio{Meter: y.add(&Meter{Name: name, Medium: "water", Slack: 0.01, register: 851, use: y.byDay(0.12)})}
	r.telegram = mbusframe.Telegram{Meter: mbusframe.Address{Manufacturer: "SEN", ID: id, Type: mbusframe.Water}, Security: mbusframe.Mode5, Key: key}
	r.listing = collector.MeterConfig{Name: name, ID: fmt.Sprintf("%08X", id), Credentials: credentials(key)}
	return r
}

func credentials(key []byte) meter.Credentials {
	parsed, err := meter.ParseKey(fmt.Sprintf("%X", key))
	must(err)
	return meter.Credentials{Key: parsed}
}

// next returns a telegram without link CRCs, whose total is off by so much.
func (r *radio) next(off float64) []byte {
	r.telegram.Access++
	r.telegram.Payload = mbusframe.Records(mbusframe.Volume(r.register+off), mbusframe.ExternalTemperature(12), mbusframe.Volume(800).Stored(1))
	return r.telegram.Wireless()
}

// addGlitching adds a meter whose telegrams are damaged now and then, and come a
// second time nine telegrams late.
func (y *Year) addGlitching() {
	const late, header = 9, 15
	r := y.addRadio(0x11111111, "kitchen")
	var tooHigh, backflow bool
	var queue [][]byte
	r.send = func(time.Duration) {
		var off float64
		if tooHigh {
			off = 8.192
		} else if backflow {
			off = -0.002
		}
		telegram := r.next(off)
		if queue = append(queue, telegram); len(queue) > late {
			defer y.send("far", queue[0])
			queue = queue[1:]
		}
		if y.random.IntN(100) == 0 {
			telegram = append([]byte(nil), telegram...)
			telegram[header+y.random.IntN(len(telegram)-header)] ^= 1 << y.random.IntN(8)
		}
		y.send("near", telegram)
	}
	y.during(y.slot(), Step, &tooHigh)
	y.duringRestart(6*time.Hour, &backflow)
	// The meter is set forward by a correction.
	at := y.slot()
	y.at(at, func() { r.register += 500 })
	y.Alerts = append(y.Alerts, Alert{held, r.Name, at, at + Day + 3*time.Hour, true})
}

// addBursting adds a meter that sends five telegrams each hour, and whose key is wrong for a day.
func (y *Year) addBursting() {
	r := y.addRadio(0x22222222, "bath")
	r.send = func(at time.Duration) {
		for i := 0; i < 5 && at%time.Hour == 0; i++ {
			y.now += time.Second
			y.send("near", r.next(0))
		}
	}
	at := y.slot()
	y.at(at, func() { r.telegram.Key = []byte("the operator's..") })
	y.at(at+Day, func() {
		r.listing.Credentials = credentials(r.telegram.Key)
		y.reload()
	})
	y.pause(at + 2*Day)
	y.Alerts = append(y.Alerts, Alert{"SmartmeterDecryptionFailing", r.Name, at, at + Day + 3*time.Hour, true}, Alert{silent, r.Name, at, at + Day + 3*time.Hour, false})
}

// addDying adds a meter that is never heard again after a restart.
func (y *Year) addDying() {
	r := y.addRadio(0x33333333, "garden")
	var dead bool
	r.send = func(at time.Duration) {
		if !dead && at%time.Hour == 0 {
			y.send("near", r.next(0))
		}
	}
	at := y.slot().Truncate(Day) + Day
	y.at(at+Step, func() { dead, r.factor = true, 0 })
	y.stop(at+Step, 0, false)
	y.Alerts = append(y.Alerts, Alert{silent, r.Name, at, Days * Day, true})
}
