package collector_test

import (
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func blankWired(primary uint8, wattHours float64) *meter.Telegram {
	t := onAir("00000000", energy(wattHours))
	t.Link, t.Primary = meter.Bus, primary
	return t
}

func TestMetersWithOneIDOnTwoWiresAreTwo(t *testing.T) {
	named := listing(collector.MeterConfig{Name: "up", Source: "a"}, collector.MeterConfig{Name: "down", Source: "b"})
	for _, c := range []struct {
		config        collector.Config
		source        string
		first, second string
	}{{named, "b", "up", "down"}, {collector.Config{}, "b", "00000000", "00000000 b 2"}, {collector.Config{}, "a", "00000000", "00000000 a 2"}} {
		withSite(t, c.config, func(s *site) {
			for wh := range 3 {
				s.hear(blankWired(1, float64(100+wh)))
				s.Source(c.source).Telegram("", blankWired(2, float64(7e6+wh)))
				s.restart(c.config, time.Minute)
			}
			s.want(energyTotal+`{meter="`+c.first+`"}`, 102*joulesPerWh)
			s.want(energyTotal+`{meter="`+c.second+`"}`, (7e6+2)*joulesPerWh)
			s.wantSeries("meter_up", 2)
		})
	}
}

func relayedGas(age time.Duration) *meter.Telegram {
	t := onPort("E1", energy(1))
	t.Clock = time.Now()
	t.SubMeters = []meter.SubMeter{{Channel: 1, Meter: meter.Identity{ID: "G", Medium: "gas"}, Values: []meter.Value{volume(5)}, Captured: t.Clock.Add(-age)}}
	return t
}

func TestARelayedReadingIsAsOldAsItsCaptureTime(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		s.hear(relayedGas(48 * time.Hour))
		s.want(`meter_up{meter="G"}`, 0)
		s.want(`last_reading_timestamp_seconds{meter="G"}`, float64(time.Now().Add(-48*time.Hour).Unix()))
		for minute := range 120 {
			time.Sleep(time.Minute)
			s.hear(relayedGas(time.Duration(minute%5) * time.Minute))
			s.want(`meter_up{meter="G"}`, 1)
		}
		for minute := range 30 {
			time.Sleep(time.Minute)
			s.hear(relayedGas(time.Duration(5+minute) * time.Minute))
		}
		s.want(`meter_up{meter="G"}`, 0)
		s.want(`meter_up{meter="E1"}`, 1)
	})
}

func TestAMeterThatSendsInBurstsStaysUp(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		telegram := onAir("1", volume(1))
		s.hearEvery(time.Second, telegram, telegram)
		for range 10 {
			time.Sleep(time.Hour)
			s.want("meter_up", 1)
			s.hearEvery(2*time.Second, telegram, telegram, telegram, telegram, telegram)
		}
		time.Sleep(5 * time.Hour)
		s.want("meter_up", 0)
	})
}

func TestAMeterThatIsWaitedForIsNotUpAndItsCopyIsRead(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		unreadable, readable := onAir("1"), onAir("1", volume(3))
		unreadable.Waiting, unreadable.Notice = true, "Waiting for a full frame."
		unreadable.Fingerprint, readable.Fingerprint = 7, 7
		s.Source("b").Telegram("", unreadable)
		s.want("meter_up", 0)
		s.wantLogged("Waiting for a full frame.", 1)
		s.hear(readable)
		s.want(volumeTotal, 3)
	})
}

func TestALateTelegramDoesNotBringBackAnOldValue(t *testing.T) {
	numbered := func(n int) *meter.Telegram {
		t := decrypted(onAir("1", energy(float64(1000+n/100)), power(meter.Import, float64(100*n))))
		t.Access, t.HasAccess, t.Fingerprint = uint8(n), true, uint64(n)
		return t
	}
	withSite(t, collector.Config{}, func(s *site) {
		for n := 1; n < 600; n++ {
			s.hearEvery(16*time.Second, numbered(n))
			if n > 9 {
				s.Source("b").Telegram("", numbered(n-9))
			}
			if n%50 == 0 {
				s.want("power_import_watts", float64(100*n))
			}
		}
		s.want("telegrams_total", 599)
	})
}

func TestBillingValuesAndHazards(t *testing.T) {
	withSite(t, listing(collector.MeterConfig{ID: "1", Location: "Top 3"}), func(s *site) {
		for month := range 20 {
			telegram := onAir("1", volume(50))
			date := meter.Date{Year: uint16(2024 + month/12), Month: uint8(1 + month%12), Day: 28}
			telegram.Billing = []meter.BillingValue{{Quantity: meter.Volume, Unit: meter.CubicMeter, Date: date, Number: float64(month)}}
			telegram.KnownHazards, telegram.Hazards = meter.Leak|meter.Dry, meter.Leak|meter.Smoke
			s.hear(telegram)
		}
		s.wantSeries("billing_volume_cubic_meters", 16)
		s.want(`billing_volume_cubic_meters{date="2025-08-28"}`, 19)
		s.wantSeries(`billing_volume_cubic_meters{date="2024-04-28"}`, 0)
		s.wantSeries("meter_alarm", 2)
		s.want(`meter_alarm{alarm="leak"}`, 1)
		s.want(`meter_location_info{location="Top 3"}`, 1)
	})
}
