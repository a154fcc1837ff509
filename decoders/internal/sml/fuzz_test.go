package sml

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frametest"
	build "github.com/smartmeter-exporter/smartmeter_exporter/internal/simulator/smlframe"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

func TestWhatIsEncodedIsDecoded(t *testing.T) {
	env := newEnv(t)
	testkit.Property(t, 2000, func(t *rapid.T) {
		width, scaler := rapid.IntRange(1, 6).Draw(t, "width"), rapid.IntRange(-5, 3).Draw(t, "scaler")
		limit := int64(1) << (8*width - 1)
		steps := rapid.Int64Range(-limit, limit-1).Draw(t, "steps")
		want, err := strconv.ParseFloat(fmt.Sprintf("%de%d", steps, scaler), 64)
		if err != nil {
			t.Fatal(err)
		}
		// Ids rich in escape bytes shift the words and fill some of them.
		id := rapid.SliceOfN(rapid.SampledFrom([]byte{0x1B, 0x1B, 0x1B, 0x1A, 0}), 0, 20).Draw(t, "id")
		got := decode(t, NewDecoder(env), build.Frame(id, watts(16, int8(scaler), build.Signed(steps, width))))
		if !slices.Equal(got.Values, []meter.Value{power(meter.Net, 0, want)}) {
			t.Fatalf("got %v, error %v; want %v W", got.Values, got.Err, want)
		}
	})
}

// A wrong key turns a payload into noise, and may happen to leave 2F 2F.
func TestNoiseIsNoPayload(t *testing.T) {
	random, d := rand.NewChaCha8([32]byte{}), NewDecoder(&frame.Env{})
	payload := append([]byte{0x2F, 0x2F, 0x76}, make([]byte, 189)...)
	for range 100_000 {
		_, _ = random.Read(payload[3:])
		if d.Payload(payload, &meter.Telegram{}) == nil {
			t.Fatalf("%X passed", payload)
		}
	}
}

func FuzzFrame(f *testing.F) {
	f.Add(household.Frame())
	f.Add(slices.Concat(household.Frame()[:101], build.Frame([]byte(escape+escape), total(0))))
	env := newEnv(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		if verdict, length := frametest.Scan(t, Scan, data, maxFrame); verdict == frame.Whole {
			var telegram meter.Telegram
			NewDecoder(env).Frame(data[:length], &telegram)
			frametest.Telegram(t, &telegram)
		}
	})
}

// FuzzList puts sound checksums around its input, so that it gets past them.
func FuzzList(f *testing.F) {
	f.Add([]byte(build.ListBody(serverID, total(0x1A2), watts(15, -1, build.Signed(1265, 4)), wattHours(2, 1, 3, build.Unsigned(5, 5)))))
	f.Add([]byte(build.ListBody(build.ServerID("DZG", 42000001), total(0x1C0104), watts(16, -2, build.Signed(-300, 2)), watts(1, 0, build.Bytes([]byte("text"))))))
	env := newEnv(f)
	f.Fuzz(func(t *testing.T, body []byte) {
		message := build.Message(build.X25, []byte{1}, build.GetListResponse, body)
		var port, radio meter.Telegram
		err := NewDecoder(env).Payload(message, &radio)
		frametest.Telegram(t, &radio)
		if err != nil && len(radio.Values)+len(radio.Registers) > 0 {
			t.Fatalf("values despite %v", err)
		}
		whole := build.Transport(build.X25, message)
		if verdict, _ := Scan(whole); verdict == frame.Whole {
			NewDecoder(env).Frame(whole, &port)
			frametest.Telegram(t, &port)
		}
	})
}
