package collector

import (
	"cmp"
	"math"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector/internal/roster"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const secondsPerHour = 3600

// kind is a value without its number and unit.
type kind struct {
	quantity      meter.Quantity
	direction     meter.Direction
	tariff, phase uint8
}

func kindOf(v meter.Value) kind { return kind{v.Quantity, v.Direction, v.Tariff, v.Phase} }

func (k kind) value(unit meter.Unit, number float64) meter.Value {
	return meter.Value{Quantity: k.quantity, Direction: k.direction, Tariff: k.tariff, Phase: k.phase, Unit: unit, Number: number}
}

func isTotal(q meter.Quantity) bool {
	return q == meter.Energy || q == meter.ReactiveEnergy || q == meter.Volume || q == meter.CoolingEnergy || q == meter.ReverseVolume
}

// outlastsSilence is true of readings that add up, though they may fall.
func outlastsSilence(q meter.Quantity) bool {
	return q == meter.HeatCostAllocation || q == meter.NetEnergy
}

// isFinite also refuses a number so large that a sum or a product of it would not be.
func isFinite(n float64) bool { return math.Abs(n) < 1e30 }

// numberIn converts between the two units of energy, the only quantity with two.
func numberIn(unit meter.Unit, v meter.Value) float64 {
	switch {
	case v.Unit == meter.WattHour && unit == meter.Joule:
		return v.Number * secondsPerHour
	case v.Unit == meter.Joule && unit == meter.WattHour:
		return v.Number / secondsPerHour
	}
	return v.Number
}

// follows names the quantity whose multiplier serves another that has none of its own.
var follows = map[meter.Quantity]meter.Quantity{
	meter.NetEnergy: meter.Energy, meter.CoolingEnergy: meter.Energy, meter.ReverseVolume: meter.Volume,
	meter.AverageDemand: meter.Power, meter.PeakDemand: meter.Power, meter.ApparentPower: meter.Power,
}

func multiplier(l *roster.Listing, q meter.Quantity) float64 {
	if l == nil || len(l.Multipliers) == 0 {
		return 1
	}
	return cmp.Or(l.Multipliers[q], l.Multipliers[follows[q]], 1)
}

// guardUnit is the size of a kWh, or of 100 litres, as the meter sends it.
func guardUnit(l *roster.Listing, q meter.Quantity, unit meter.Unit) float64 {
	size := 1000.0
	switch unit {
	case meter.CubicMeter:
		size = 0.1
	case meter.Joule:
		size *= secondsPerHour
	}
	return size / min(multiplier(l, q), 1)
}
