//go:build linux

package main

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/config"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

const (
	// batch is the number of frames in one trial.
	batch = 20_000
	// captureLines is the number of telegrams that one decode command reads.
	captureLines = 100_000
)

// decoders measures each protocol, and the decode command, against libsml.
func (b *bench) decoders() ([]row, error) {
	sml := smlFrame()
	libsml, err := b.libsml(sml, smlValues)
	if err != nil {
		return nil, err
	}
	key := hex.EncodeToString(keyOf(0))
	cfg, err := config.Load(config.Flags{Keys: []string{key}})
	if err != nil {
		return nil, err
	}
	keys, mode5 := cfg.Keyring(""), (&estate{meters: 1}).next(captureLines)
	tirol := make([][]byte, batch)
	for i := range tirol {
		tirol[i] = tirolPush(i)
	}
	command, err := b.decodeCommand(key, mode5)
	if err != nil {
		return nil, err
	}

	times, err := compare(b.rounds, decoding(keys, slices.Repeat([][]byte{sml}, batch), smlValues), libsml)
	if err != nil {
		return nil, err
	}
	faster := times.row(fmt.Sprintf("SML frame of %d bytes, times faster than libsml", len(sml)), 1.5)
	faster.result, faster.atLeast = 1/faster.result, true
	rows := []row{faster}
	for _, work := range []struct {
		name  string
		trial trial
		goal  float64
	}{
		{"mode 5 telegram, of libsml's time", decoding(keys, mode5[:batch], mode5Values), 0.3},
		{"Tirol push, of libsml's time", decoding(keys, tirol, tirolValues), 1},
		{"decode --output=json per telegram, of libsml's time", command, 1},
	} {
		if times, err = compare(b.rounds, work.trial, libsml); err != nil {
			return rows, fmt.Errorf("%s: %w", work.name, err)
		}
		rows = append(rows, times.row(work.name, work.goal))
	}
	return rows, nil
}

// decoding takes raw bytes to readings, recognising the protocol on the way.
func decoding(keys meter.Keyring, frames [][]byte, valuesEach int) trial {
	return func() (time.Duration, error) {
		values := 0
		decoder, err := decoders.New(decoders.Options{Keys: keys}, func(t *meter.Telegram) { values += len(t.Values) })
		if err != nil {
			return 0, err
		}
		spent := cpuTime(func() { writeAll(decoder, frames) })
		if want := valuesEach * len(frames); values != want {
			return 0, fmt.Errorf("%d values were decoded, not %d", values, want)
		}
		return spent / time.Duration(len(frames)), nil
	}
}

func writeAll(decoder *decoders.Decoder, frames [][]byte) {
	for _, frame := range frames {
		_, _ = decoder.Write(frame) // It never fails.
	}
	decoder.Flush()
}

// decodeCommand runs the program, start and all, on a file of hex lines.
func (b *bench) decodeCommand(key string, telegrams [][]byte) (trial, error) {
	var lines []byte
	for _, telegram := range telegrams {
		lines = fmt.Appendf(lines, "%X\n", telegram)
	}
	capture := filepath.Join(b.dir, "capture.hex")
	return func() (time.Duration, error) {
		var output, complaints bytes.Buffer
		decode := exec.Command(b.binary, "decode", "--output=json", "--key="+key, capture)
		decode.Stdout, decode.Stderr = &output, &complaints
		if err := decode.Run(); err != nil {
			return 0, fmt.Errorf("%w: %s", err, &complaints)
		}
		if printed := bytes.Count(output.Bytes(), []byte("\n")); printed != len(telegrams) {
			return 0, fmt.Errorf("%d telegrams were printed, not %d", printed, len(telegrams))
		}
		return processTime(decode.ProcessState) / time.Duration(len(telegrams)), nil
	}, os.WriteFile(capture, lines, 0o600)
}
