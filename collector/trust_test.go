package collector_test

import (
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func counted(counter uint32, wattHours float64) *meter.Telegram {
	return authenticated(counter, onAir("1", energy(wattHours)))
}

func TestListedKeyRefusesPlainData(t *testing.T) {
	withSite(t, listing(collector.MeterConfig{ID: "1", Credentials: credentials(t, "a")}), func(s *site) {
		s.want(`decryption_failures_total{reason="wrong_key"}`, 0)
		predecrypted := onAir("1", energy(2))
		predecrypted.Security.Scheme = "predecrypted"
		s.hear(onAir("1"), onAir("1", energy(1)), predecrypted)
		s.want(`decryption_failures_total{reason="not_encrypted"}`, 2)
		s.wantSeries("energy_import_joules_total", 0)
		s.want("meter_up", 0)
		s.hear(decrypted(onAir("1", energy(3))), onAir("1"))
		s.want("energy_import_joules_total", 3*joulesPerWh)
		s.want(`meter_info{security="mode5"}`, 1)
		s.want("decryption_failures_total", 2)
	})
}

func TestOpenedMeterRefusesPlainData(t *testing.T) {
	withSite(t, collector.Config{GeneralKey: true}, func(s *site) {
		forged := onAir("1", energy(9e9), voltage(1))
		s.hearEvery(time.Second, forged, forged, decrypted(onAir("1", energy(5))), forged, forged)
		s.want("energy_import_joules_total", 5*joulesPerWh)
		s.wantSeries("voltage_volts", 0)
		s.want(`decryption_failures_total{reason="not_encrypted"}`, 2)
	})
}

func TestPlainDataCannotReplaceAPortsMeter(t *testing.T) {
	withSite(t, collector.Config{GeneralKey: true}, func(s *site) {
		s.hear(decrypted(onPort("1", energy(5))), onPort("2", energy(7)))
		s.want("energy_import_joules_total", 5*joulesPerWh)
		s.want(`decryption_failures_total{meter="1",reason="not_encrypted"}`, 1)
	})
}

func TestOldCounterIsAReplay(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		s.hearEvery(time.Minute, counted(10, 100), counted(11, 101), counted(12, 102), counted(10, 100), counted(12, 150), counted(5, 150))
		s.want(`decryption_failures_total{reason="replayed"}`, 3)
		s.want("telegrams_total", 3)
		s.want("energy_import_joules_total", 102*joulesPerWh)
	})
}

func TestCopiesAreDroppedSilently(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		s.hearEvery(time.Second, counted(10, 100), counted(10, 100), counted(12, 102), counted(10, 100))
		// A slower gateway also heard what the faster one missed.
		s.Source("b").Telegram("", counted(11, 101))
		s.Source("b").Telegram("", counted(12, 102))
		s.hearEvery(48*time.Hour, counted(12, 102))
		s.want("telegrams_total", 2)
		s.want("decryption_failures_total", 0)
		s.want("meter_up", 0)
	})
}

func TestAMeterThatRepeatsItselfStaysUp(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		same := onAir("1", voltage(230))
		same.Fingerprint = 7
		s.hear(same, same)
		s.want("telegrams_total", 1)
		for fingerprint := range uint64(10) {
			changing := onAir("1", voltage(230))
			changing.Fingerprint = 100 + fingerprint
			s.hearEvery(2*time.Second, changing)
		}
		for range 100 {
			s.hearEvery(2*time.Second, same)
			s.want("meter_up", 1)
		}
	})
}

func TestForgeriesCannotLockAMeterOut(t *testing.T) {
	withSite(t, collector.Config{GeneralKey: true}, func(s *site) {
		badTag := refused(meter.WrongKey, onAir("1"))
		badTag.Security.Counter, badTag.Meter.Manufacturer = 4e9, "XYZ"
		s.hear(badTag, counted(10, 100))
		badTag.Meter.Manufacturer = "ABC"
		noTag := decrypted(onAir("1", energy(150)))
		noTag.Security.Counter = 4e9
		s.hear(badTag, noTag, counted(11, 101))
		s.want("energy_import_joules_total", 101*joulesPerWh)
		s.want(`decryption_failures_total{reason="not_encrypted"}`, 1)
		s.want(`meter_info{manufacturer="ABC",security="mode7"}`, 1)
	})
}

func TestAMeterMayStopAuthenticating(t *testing.T) {
	withSite(t, collector.Config{StaleAfter: time.Minute}, func(s *site) {
		s.hear(counted(10, 100))
		s.hearEvery(2*time.Minute, decrypted(onAir("1", energy(101))))
		s.want("energy_import_joules_total", 101*joulesPerWh)
		// Its counter is not forgotten.
		s.hear(counted(9, 102))
		s.want(`decryption_failures_total{reason="replayed"}`, 1)
	})
}

func TestRestartedMeterIsTakenAgain(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		s.hearEvery(10*time.Second, counted(9000, 100), counted(1, 101), counted(2, 102))
		s.want("energy_import_joules_total", 100*joulesPerWh)
		s.hearEvery(10*time.Second, counted(3, 103), counted(4, 104))
		s.want("energy_import_joules_total", 104*joulesPerWh)
		s.want(`decryption_failures_total{reason="replayed"}`, 2)
	})
}

func TestARecordingIsNoRestart(t *testing.T) {
	withSite(t, collector.Config{}, func(s *site) {
		s.hearEvery(time.Second, counted(9000, 100), counted(1, 10), counted(2, 11), counted(3, 12), counted(4, 13))
		// With the totals of today, but interrupted by the living meter.
		s.hearEvery(time.Second, counted(9001, 100), counted(5, 100), counted(6, 100), counted(9002, 100), counted(7, 100))
		s.want("telegrams_total", 3)
		s.want(`decryption_failures_total{reason="replayed"}`, 7)
	})
}

func TestNewKeyStartsANewCounter(t *testing.T) {
	keyed := func(digit string) collector.Config {
		return listing(collector.MeterConfig{ID: "1", Credentials: credentials(t, digit)})
	}
	withSite(t, keyed("a"), func(s *site) {
		s.hear(counted(9000, 100))
		s.configure(keyed("a"))
		s.hear(counted(1, 101))
		s.want("energy_import_joules_total", 100*joulesPerWh)

		s.configure(keyed("b"))
		s.hear(counted(1, 0))
		s.want("energy_import_joules_total", 100*joulesPerWh)
		s.hear(counted(2, 102))
		s.want("energy_import_joules_total", 102*joulesPerWh)

		s.configure(listing(collector.MeterConfig{ID: "1"}))
		s.hear(onAir("1", energy(103)))
		s.want("energy_import_joules_total", 103*joulesPerWh)
	})
}
