package meter

import (
	"fmt"
	"time"
)

// BillingValue is what a meter has stored for a due date: its total on that
// day, or for a heat cost allocator the units of the period that ended then.
type BillingValue struct {
	// Quantity is Energy (taken, in all tariffs), Volume or HeatCostAllocation.
	Quantity Quantity
	Unit     Unit
	// Date is zero for a meter's one due-date value that comes without a date.
	Date   Date
	Number float64
}

// Date is a day of the calendar. The zero value is no date.
type Date struct {
	Year       uint16
	Month, Day uint8
}

// String returns the date as in "2025-12-31", or nothing for the zero value.
// These texts sort as their dates do.
func (d Date) String() string {
	if d == (Date{}) {
		return ""
	}
	return fmt.Sprintf("%04d-%02d-%02d", d.Year, d.Month, d.Day)
}

// MarshalText returns what String does.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText is the inverse of String.
func (d *Date) UnmarshalText(text []byte) error {
	if *d = (Date{}); len(text) == 0 {
		return nil
	}
	day, err := time.Parse(time.DateOnly, string(text))
	if err != nil {
		return fmt.Errorf("a date must be written like 2025-12-31: %w", err)
	}
	*d = Date{uint16(day.Year()), uint8(day.Month()), uint8(day.Day())}
	return nil
}
