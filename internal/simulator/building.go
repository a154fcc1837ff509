package simulator

import (
	"encoding/binary"
	"fmt"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/mbusframe"
)

const wattHoursPerGasM3 = 10_000

func gasMeter(heat *curve) simulated {
	t := mode5("OMS", 0x70000001, mbusframe.Gas)
	t.Security = mbusframe.Mode7
	return onAir("gas", t, -71, func(now time.Time, _ byte) []byte {
		watts, wattHours := heat.at(now)
		return mbusframe.Records(mbusframe.Volume(wattHours/wattHoursPerGasM3), mbusframe.Flow(watts/wattHoursPerGasM3), mbusframe.DateTime(now))
	})
}

func waterMeter(name string, id uint32, water *curve, size float64) simulated {
	return onAir(name, mode5("OMS", id, mbusframe.Water), -62-int(id%31), func(now time.Time, _ byte) []byte {
		flow, volume := water.at(now)
		newYear := startOfYear(now)
		return mbusframe.Records(mbusframe.Volume(size*volume), mbusframe.Flow(size*flow),
			mbusframe.Date(newYear).Stored(1), mbusframe.Volume(size*water.total(newYear)).Stored(1))
	})
}

func startOfYear(now time.Time) time.Time {
	return time.Date(now.Year(), 1, 1, 0, 0, 0, 0, now.Location())
}

// leakingMeter is of a model whose alarms are known, and shows what else a water meter may send.
func leakingMeter(water *curve) simulated {
	const leak = 0x04
	t := mode5("KAM", 0x70000006, mbusframe.Water)
	return at("Garden", onAir("garden-tap", t, -74, func(now time.Time, _ byte) []byte {
		return mbusframe.Records(mbusframe.Number(mbusframe.Int16, leak, 0x7F, 0x20), mbusframe.Volume(0.3*water.total(now)), mbusframe.Volume(0.012).Export(),
			mbusframe.Number(mbusframe.Int16, 3400, 0x7D, 0x74), mbusframe.Number(mbusframe.Int16, 380+int64(10*wander(now, time.Minute, 6)), 0x69))
	}))
}

// batteryMeter is of a model that tells its battery's charge.
func batteryMeter(water *curve) simulated {
	return at("First floor", onAir("bathroom", mode5("AXI", 0x70000007, mbusframe.WarmWater), -68, func(now time.Time, _ byte) []byte {
		return mbusframe.Records(mbusframe.Volume(0.5*water.total(now)), mbusframe.Number(mbusframe.Int8, 87, 0x7D, 0x74))
	}))
}

func at(location string, m simulated) simulated {
	m.location = location
	return m
}

func heatMeter(heat *curve) simulated {
	// What a cubic meter of water gives off when it cools by spread.
	const spread, wattHoursPerM3 = 14, 14 * 1163
	const heatAndCooling = 0x0D
	t := mode5("OMS", 0x70000003, heatAndCooling)
	t.Security = mbusframe.Mode10
	return onAir("heat", t, -79, func(now time.Time, _ byte) []byte {
		watts, wattHours := heat.at(now)
		supply := 48 + watts/400 + wander(now, 5*time.Minute, 1)
		return mbusframe.Records(mbusframe.Energy(wattHours), mbusframe.Volume(wattHours/wattHoursPerM3),
			mbusframe.Power(watts), mbusframe.Flow(watts/wattHoursPerM3),
			mbusframe.FlowTemperature(supply), mbusframe.ReturnTemperature(supply-spread), mbusframe.Energy(0.05*wattHours).Export(),
			mbusframe.Date(startOfYear(now)).Stored(1), mbusframe.Energy(heat.total(startOfYear(now))).Stored(1))
	})
}

// allocator's battery is low, to show an alarm.
func allocator(heat *curve) simulated {
	t := mode5("OMS", 0x70000004, mbusframe.HeatCostAllocator)
	t.Status = mbusframe.StatusLowBattery
	return onAir("radiator", t, -88, func(now time.Time, _ byte) []byte {
		newYear := startOfYear(now)
		return mbusframe.Records(mbusframe.AllocatorUnits((heat.total(now)-heat.total(newYear))/9000),
			mbusframe.Date(newYear).Stored(1), mbusframe.AllocatorUnits(1240).Stored(1))
	})
}

func roomSensor() simulated {
	return onAir("living-room", mode5("OMS", 0x70000005, mbusframe.RoomSensor), -54, func(now time.Time, _ byte) []byte {
		const carbonDioxide = "\x02\x7C\x032OC" // Its unit is plain text.
		ppm := binary.LittleEndian.AppendUint16([]byte(carbonDioxide), uint16(650+120*wander(now, time.Hour, 7)))
		return append(ppm, mbusframe.Records(mbusframe.ExternalTemperature(21+0.8*wander(now, time.Hour, 2)), mbusframe.Humidity(46+5*wander(now, time.Hour, 5)),
			mbusframe.Number(mbusframe.Int16, 3580, 0x7D, 0x46))...)
	})
}

// flats returns the water meters of a housing estate.
func flats(count int) []simulated {
	if count <= 0 {
		return nil
	}
	water, meters := newCurve(waterUse), make([]simulated, count)
	for i := range meters {
		meters[i] = waterMeter(fmt.Sprint("flat-", i+1), asBCD(10_000_001+i), water, 0.4+float64(i%97)/100)
		meters[i].source, meters[i].location = estate, fmt.Sprint("Floor ", 1+i/4)
	}
	return meters
}

func asBCD(n int) (bcd uint32) {
	for shift := 0; n > 0; n, shift = n/10, shift+4 {
		bcd |= uint32(n%10) << shift
	}
	return bcd
}

// neighbour is heard but not listed.
func neighbour() simulated { return waterMeter("", 0x31415926, newCurve(waterUse), 1.3) }
