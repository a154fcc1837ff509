package values

import (
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// dueStorage is the storage number of the one due-date value that needs no date.
const dueStorage = 1

// addBilling pairs each stored total with the date that shares its storage number.
func (d *Reader) addBilling(electric bool) {
	for i := range d.Trusted {
		r := &d.List.Records[i]
		if r.Storage == 0 || !d.isBilled(r, electric) {
			continue
		}
		v := meter.Value{Quantity: r.Kind.Quantity, Unit: r.Kind.Unit}
		var valid bool
		if v.Number, valid = r.Number(); !valid || !plausible(&v, r) {
			continue
		}
		date, usable := d.dueDate(r.Storage)
		if !usable || date == (meter.Date{}) && (electric || r.Storage != dueStorage || d.exceedsTotal(v)) {
			continue
		}
		billed := meter.BillingValue{Quantity: v.Quantity, Unit: v.Unit, Date: date, Number: v.Number}
		at := slices.IndexFunc(d.T.Billing, func(b meter.BillingValue) bool { return b.Quantity == v.Quantity && b.Date == date })
		if at < 0 {
			d.T.Billing = append(d.T.Billing, billed)
		}
	}
}

// isBilled reports whether a record holds the meter's main total.
func (d *Reader) isBilled(r *record.Record, electric bool) bool {
	if !isOfMainUnit(r) || r.Phase != 0 || r.Direction == meter.Export || d.ruleFor(r) != nil {
		return false
	}
	if (r.Direction != 0 || r.Conditions) && d.hasPlainTwin(r) {
		return false
	}
	switch allocator := d.T.Meter.Medium == heatCostAllocator; r.Kind.Quantity {
	case meter.Energy:
		return !allocator
	case meter.Volume:
		return !allocator && !electric
	default:
		return r.Kind.Quantity == meter.HeatCostAllocation
	}
}

func isOfMainUnit(r *record.Record) bool {
	return r.Function == record.Instantaneous && r.Tariff == 0 && r.Subunit == 0 && !r.Changed && !r.HasVendor
}

// hasPlainTwin reports whether the same total comes without a qualifier too. That one is the main value.
func (d *Reader) hasPlainTwin(r *record.Record) bool {
	return slices.ContainsFunc(d.List.Records[:d.Trusted], func(other record.Record) bool {
		return other.Storage == r.Storage && other.Kind.Quantity == r.Kind.Quantity && other.Direction == 0 && !other.Conditions && isOfMainUnit(&other)
	})
}

func (d *Reader) exceedsTotal(stored meter.Value) bool {
	return stored.Quantity != meter.HeatCostAllocation && slices.ContainsFunc(d.T.Values, func(v meter.Value) bool {
		return v.Quantity == stored.Quantity && v.Unit == stored.Unit && v.Number < stored.Number
	})
}

// dueDate is zero where the meter names no year. It is not usable where the
// date says that there is no value yet, or that the value is from an hourly log.
func (d *Reader) dueDate(storage uint64) (date meter.Date, usable bool) {
	r := d.dateRecord(storage)
	if r == nil || r.IsEveryYear() {
		return meter.Date{}, true
	}
	at, valid := r.Time()
	if !valid || at.Before(time.Date(2000, time.February, 1, 0, 0, 0, 0, time.UTC)) || !d.isEdgeOfDay(at) {
		return meter.Date{}, false
	}
	if clock := d.dateRecord(0); clock != nil {
		if now, known := clock.Time(); known && at.Sub(now) > 24*time.Hour {
			return meter.Date{}, false
		}
	}
	return meter.Date{Year: uint16(at.Year()), Month: uint8(at.Month()), Day: uint8(at.Day())}, true
}

func (d *Reader) isEdgeOfDay(at time.Time) bool {
	const gasDay = 6
	hour, minute, _ := at.Round(5 * time.Minute).Clock()
	return minute == 0 && (hour == 0 || hour == gasDay && d.T.Meter.Medium == "gas")
}

func (d *Reader) dateRecord(storage uint64) *record.Record {
	for i := range d.Trusted {
		if r := &d.List.Records[i]; r.Storage == storage && r.Tariff == 0 && r.Subunit == 0 && r.Function != record.Maximum &&
			r.Function != record.Minimum && (r.Function == record.Instantaneous || storage != 0) && r.IsDate() {
			return r
		}
	}
	return nil
}
