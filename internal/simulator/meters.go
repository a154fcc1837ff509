package simulator

import (
	"crypto/rand"
	"fmt"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/dlmsframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/p1frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/smlframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/ticframe"
)

// Names of the sources that several meters share.
const (
	radio  = "radio"
	estate = "estate"
)

// simulated is one meter.
type simulated struct {
	name, id, source, location string
	// key is what the exporter is told; nil for none.
	key []byte
	// send returns the counter-th transmission; nil if another meter relays this one.
	send func(now time.Time, counter uint32) []byte
}

func newKey() []byte {
	key := make([]byte, 16)
	_, _ = rand.Read(key) // It never fails.
	return key
}

// showcase returns a meter of every kind.
func showcase() []simulated {
	heat, water := newCurve(heatDemand), newCurve(waterUse)
	misconfigured := waterMeter("wrong-key-example", 0x70000666, water, 0.8)
	misconfigured.key = newKey()
	return append([]simulated{
		tirol(newHouse(1, 1, solarYield)),
		burgenland(newHouse(2, 1.2, windYield)),
		dev(newHouse(3, 0.6, nil)),
		emh(newHouse(4, 0.9, nil)),
		at("Cellar", gasMeter(heat)),
		at("Ground floor", waterMeter("water", 0x70000002, water, 1)),
		at("Ground floor", heatMeter(heat)),
		misconfigured,
		at("Ground floor", allocator(heat)),
		roomSensor(),
		at("Cellar", workshop(newHouse(5, 2.5, nil))),
		optical(newHouse(6, 1.1, solarYield)),
		linky(newHouse(8, 1.3, nil)),
		leakingMeter(water),
		batteryMeter(water),
	}, dutch(newHouse(7, 0.8, solarYield), heat)...)
}

func dlmsReadings(h *house, now time.Time, cipher dlmsframe.Cipher, number string) dlmsframe.Readings {
	e := h.at(now)
	return dlmsframe.Readings{
		Cipher: cipher, MeterNumber: number, Time: now,
		EnergyImport: e.imported, EnergyExport: e.exported,
		ReactiveEnergyImport: 0.08 * e.imported, ReactiveEnergyExport: 0.21 * e.imported,
		PowerImport: max(e.power, 0), PowerExport: max(-e.power, 0), Voltages: e.volts, Currents: e.amperes,
	}
}

func tirol(h *house) simulated {
	key := newKey()
	return simulated{name: "tirol", source: "tirol-mbus", key: key, send: func(now time.Time, counter uint32) []byte {
		cipher := dlmsframe.Cipher{Title: [8]byte{'K', 'F', 'M', 0x10, 0, 0, 0, 1}, Counter: counter, Key: key}
		return dlmsframe.Tirol(dlmsReadings(h, now, cipher, "1KFM0200000001"))
	}}
}

func burgenland(h *house) simulated {
	key := newKey()
	return simulated{name: "burgenland", source: "burgenland-hdlc", key: key, send: func(now time.Time, counter uint32) []byte {
		cipher := dlmsframe.Cipher{Title: [8]byte{'K', 'F', 'M', 0x10, 0, 0, 0, 2}, Counter: counter, Key: key}
		return dlmsframe.Burgenland(dlmsReadings(h, now, cipher, "KFM3013100000002"))
	}}
}

func optical(h *house) simulated {
	return simulated{name: "sml", source: "infrared", send: func(now time.Time, counter uint32) []byte {
		e := h.at(now)
		return smlframe.Household{
			Manufacturer: "ISK", Number: 70000011, Seconds: counter, ImportWh: e.imported, ExportWh: e.exported,
			PowerW: e.power, PhasePowerW: e.phasePower, VoltageV: e.volts, CurrentA: e.amperes,
			FrequencyHz: 50 + 0.08*wander(now, time.Minute, 0),
		}.Frame()
	}}
}

func linky(h *house) simulated {
	return simulated{name: "linky", source: "tic", send: func(now time.Time, _ uint32) []byte {
		e := h.at(now)
		low, high := int(e.byTariff[0]), int(e.byTariff[1])
		return ticframe.Standard("ADSC\t031762000014", fmt.Sprintf("EAST\t%09d", low+high), fmt.Sprintf("EASF01\t%09d", low), fmt.Sprintf("EASF02\t%09d", high),
			fmt.Sprintf("IRMS1\t%03.0f", e.power/e.volts[0]), fmt.Sprintf("URMS1\t%03.0f", e.volts[0]), fmt.Sprintf("SINSTS\t%05.0f", 1.05*e.power), "NTARF\t02")
	}}
}

func dutch(h *house, heat *curve) []simulated {
	const gasID = "G0039001700000013"
	return []simulated{
		{name: "dsmr", source: "p1", send: func(now time.Time, _ uint32) []byte {
			e := h.at(now)
			return p1frame.Household{
				ID: "E0044007300000012", Time: now, ImportWh: e.byTariff, ExportWh: [2]float64{0.28 * e.exported, 0.72 * e.exported},
				PowerW: e.power, PhasePowerW: e.phasePower, VoltageV: e.volts, CurrentA: e.amperes,
				GasID: gasID, GasM3: 0.7 * heat.total(now) / wattHoursPerGasM3,
				Further: []string{
					fmt.Sprintf("1-0:1.4.0(%06.3f*kW)", 0.6+0.3*wander(now, time.Hour, 8)),
					"1-0:1.6.0(" + now.Format("0601") + "01000000W)(04.212*kW)",
					fmt.Sprintf("1-0:10.7.0(%06.3f*kVA)", 1.04*max(-e.power, 0)/1000),
				},
			}.Telegram()
		}},
		{name: "dsmr-gas", id: gasID},
	}
}

// onAir is a meter whose telegrams a gateway prints as lines, with their strength.
func onAir(name string, t mbusframe.Telegram, dBm int, payload func(now time.Time, access byte) []byte) simulated {
	t.Key = newKey()
	return simulated{name: name, id: fmt.Sprintf("%08X", t.Meter.ID), source: radio, key: t.Key, send: func(now time.Time, counter uint32) []byte {
		t.Access, t.Counter = byte(counter), counter
		t.Payload = payload(now, t.Access)
		signal := dBm + int(4*wander(now, 40*time.Second, dBm))
		return fmt.Appendf(nil, "T1;1;1;%s;%d;;;0x%x\n", now.UTC().Format("2006-01-02 15:04:05.00Z"), signal, t.Wireless())
	}}
}

func mode5(manufacturer string, id uint32, medium byte) mbusframe.Telegram {
	return mbusframe.Telegram{Meter: mbusframe.Address{Manufacturer: manufacturer, ID: id, Version: 1, Type: medium}, Security: mbusframe.Mode5}
}

// dev sends only its total, through an Amber receiver.
func dev(h *house) simulated {
	t := mode5("DEV", 0x70000008, mbusframe.Electricity)
	t.Key = newKey()
	return simulated{name: "dev", id: "70000008", source: "amber", key: t.Key, send: func(now time.Time, counter uint32) []byte {
		t.Access, t.Payload = byte(counter), mbusframe.Records(mbusframe.DateTime(now), mbusframe.Energy(h.at(now).imported))
		frame := append([]byte{0xFF, 0x03}, t.Wireless()...)
		var sum byte
		for _, b := range frame {
			sum ^= b
		}
		return append(frame, sum)
	}}
}

func emh(h *house) simulated {
	t := mode5("EMH", 0x70000009, mbusframe.Electricity)
	t.CI, t.Header = 0x7F, mbusframe.ShortHeader
	serverID := append([]byte{0x01}, t.Meter.Bytes()...)
	return onAir("emh", t, -58, func(now time.Time, access byte) []byte {
		e := h.at(now)
		return smlframe.Payload(serverID, access,
			smlframe.Measure(smlframe.Code(1, 8, 0), smlframe.WattHour, -1, 5, e.imported),
			smlframe.Measure(smlframe.Code(1, 7, 0), smlframe.Watt, -1, 4, e.power),
			smlframe.Measure(smlframe.Code(13, 7, 0), 0, -3, 2, 0.95+0.03*wander(now, time.Minute, 4)))
	})
}

func workshop(h *house) simulated {
	t := mode5("OMS", 0x70000010, mbusframe.Electricity)
	t.Security = mbusframe.Mode7
	return onAir("workshop", t, -66, func(now time.Time, _ byte) []byte {
		e := h.at(now)
		return mbusframe.Records(
			mbusframe.Energy(e.imported), mbusframe.Energy(e.byTariff[0]).InTariff(1), mbusframe.Energy(e.byTariff[1]).InTariff(2),
			mbusframe.Power(e.power), mbusframe.ReactiveEnergy(0.3*e.imported), mbusframe.ReactivePower(0.3*e.power),
			mbusframe.ReactivePower(0).Export())
	})
}
