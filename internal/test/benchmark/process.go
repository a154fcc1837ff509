//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

const (
	// cycles is how often every meter sends and the page is scraped.
	cycles = 3
	// minTelegrams a cycle keeps a single meter's exporter busy enough to
	// collect garbage.
	minTelegrams = 10_000
	patience     = 5 * time.Minute
)

// usage is what one run of the exporter cost, from its start to its end.
type usage struct {
	cpu     time.Duration
	peakMiB float64
}

// process measures the real program while it is fed over TCP and scraped.
func (b *bench) process() ([]row, error) {
	one, err := b.serve(&estate{meters: 1})
	if err != nil {
		return nil, err
	}
	// Of the rounds, the highest peaks count.
	var many, most float64
	serving := func(meters int, peak *float64) trial {
		e := &estate{meters: meters} // From the second round on, it starts from its state file.
		return func() (time.Duration, error) {
			u, err := b.serve(e)
			*peak = max(*peak, u.peakMiB)
			return u.cpu / time.Duration(meters), err
		}
	}
	times, err := compare(b.rounds, serving(10*manyMeters, &most), serving(manyMeters, &many))
	rows := []row{{work: "peak memory with one meter", result: one.peakMiB, goal: 24, unit: " MiB", measured: "VmHWM"}}
	if many > 0 { // It stands even if the largest run has failed.
		rows = append(rows, row{work: "peak memory with 10,000 meters", result: many, goal: 48, unit: " MiB", measured: "VmHWM"})
	}
	if err != nil {
		return rows, err
	}
	return append(rows,
		row{work: "peak memory with 100,000 meters", result: most, goal: 256, unit: " MiB", measured: "VmHWM"},
		times.row("a meter among 100,000, of one among 10,000", 1.2)), nil
}

func (b *bench) serve(e *estate) (usage, error) {
	keyFile, err := e.keyFile(b.dir)
	if err != nil {
		return usage{}, err
	}
	loopback := &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)}
	receiver, err := net.ListenTCP("tcp", loopback)
	if err != nil {
		return usage{}, err
	}
	defer receiver.Close()
	// A second listener only finds a free port for the exporter.
	free, err := net.ListenTCP("tcp", loopback)
	if err != nil {
		return usage{}, err
	}
	free.Close()

	var log bytes.Buffer
	serve := exec.Command(b.binary, fmt.Sprintf("--source=tcp://%s?idle_timeout=%s", receiver.Addr(), patience), "--key-file="+keyFile,
		"--state.file="+keyFile+".state", "--stale-after=1h", "--log.level=warn", "--web.listen-address="+free.Addr().String())
	serve.Stderr = &log
	if err := serve.Start(); err != nil {
		return usage{}, err
	}
	feedErr := feedAndScrape(e, receiver, "http://"+free.Addr().String())
	peak, peakErr := peakMiB(serve.Process.Pid)
	// The peak is watched to the end, since the state is saved on the way out.
	_ = serve.Process.Signal(os.Interrupt)
	for latest, gone := peak, peakErr; gone == nil; latest, gone = peakMiB(serve.Process.Pid) {
		peak = latest
		time.Sleep(5 * time.Millisecond)
	}
	if err := errors.Join(feedErr, peakErr, serve.Wait()); err != nil {
		return usage{}, fmt.Errorf("serving %d meters: %w\n%s", e.meters, err, &log)
	}
	return usage{processTime(serve.ProcessState), peak}, nil
}

func feedAndScrape(e *estate, receiver *net.TCPListener, url string) (err error) {
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		if _, err = fetch(url + "/-/ready"); err == nil {
			break
		} else if time.Since(start) > time.Minute {
			return err
		}
	}
	page, before := "", e.sent
	for cycle := 1; cycle <= cycles; cycle++ {
		if err := feed(receiver, bytes.Join(e.next(max(e.meters, minTelegrams)), nil)); err != nil {
			return err
		}
		if page, err = fetch(url + "/metrics"); err != nil {
			return fmt.Errorf("scrape %d: %w", cycle, err)
		}
	}
	return checkTaken(page, e.sent-before)
}

// feed returns when the exporter has read all, which it shows by hanging up. A
// scrape before that would find a smaller page.
func feed(receiver *net.TCPListener, telegrams []byte) error {
	_ = receiver.SetDeadline(time.Now().Add(time.Minute))
	line, err := receiver.AcceptTCP()
	if err != nil {
		return err
	}
	defer line.Close()
	_ = line.SetDeadline(time.Now().Add(patience))
	if _, err := line.Write(telegrams); err != nil {
		return err
	}
	_ = line.CloseWrite()
	_, err = io.Copy(io.Discard, line)
	return err
}

// fetch asks for gzip, as Prometheus does.
func fetch(url string) (string, error) {
	response, err := (&http.Client{Timeout: patience}).Get(url)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	var page strings.Builder
	if _, err = io.Copy(&page, response.Body); err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s", url, response.Status)
	}
	return page.String(), err
}

// checkTaken makes sure that no telegram took a shortcut, as a refused one does.
func checkTaken(page string, sent int) error {
	var taken float64
	for line := range strings.Lines(page) {
		if strings.HasPrefix(line, "smartmeter_telegrams_total{") {
			count, err := strconv.ParseFloat(strings.TrimSpace(line[strings.LastIndexByte(line, ' '):]), 64)
			if err != nil {
				return err
			}
			taken += count
		}
	}
	if int(taken) != sent {
		return fmt.Errorf("%.0f telegrams were taken, but %d sent", taken, sent)
	}
	return nil
}

func peakMiB(pid int) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0, err
	}
	_, field, _ := strings.Cut(string(status), "VmHWM:")
	var kiB float64
	if _, err := fmt.Sscan(field, &kiB); err != nil {
		return 0, fmt.Errorf("the process has no VmHWM: %w", err)
	}
	return kiB / 1024, nil
}
