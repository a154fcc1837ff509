package sourceurl

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/remote"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/port"
)

// options returns those that the URL's kind takes.
func (u *URL) options() []remote.Option {
	profile := []remote.Option{remote.Text("profile", &u.Profile)}
	idle := []remote.Option{remote.Duration("idle_timeout", &u.IdleTimeout)}
	line := []remote.Option{
		remote.Number("baud", &u.Line.Baud, 300, 4_000_000),
		remote.Choice("parity", &u.Line.Parity, port.None, port.Even, port.Odd),
		remote.Number("data_bits", &u.Line.DataBits, 7, 8),
		remote.Number("stop_bits", &u.Line.StopBits, 1, 2),
	}
	interval := remote.Duration("interval", &u.Interval)
	twoWay := []remote.Option{
		remote.Choice("receiver", &u.Receiver, "im871a", "iu891a", "amber", "cul", "rc1180"),
		remote.Choice("mode", &u.Mode, "t1", "c1", "c1t1", "s1"),
		{Name: "poll", Set: u.setPoll},
		remote.Choice("request", &u.Request, "iec62056-21"),
		{Name: "address", Set: u.setAddress},
		remote.Choice("wakeup", &u.WakeUp, "none", "short", "long"),
		interval,
	}
	switch u.Kind {
	case Serial:
		return slices.Concat(profile, line, twoWay, idle)
	case TCP:
		return slices.Concat(profile, twoWay, idle)
	case Listen, Exec:
		return slices.Concat(profile, idle)
	case MQTT:
		return slices.Concat(profile, u.Server.Options())
	case HTTP:
		return slices.Concat(profile, u.Server.Options(), []remote.Option{interval, remote.Text("token_file", &u.TokenFile), {Name: "header", Set: u.setHeader}})
	}
	return profile
}

// withQuery completes a URL that has no options yet.
func (u *URL) withQuery(query []string) (*URL, error) {
	if u.query = query; holdsKey(u.written()) {
		return nil, errKey
	}
	own := slices.DeleteFunc(slices.Clone(query), u.isPassed)
	u.Passed = slices.DeleteFunc(slices.Clone(query), func(part string) bool { return !u.isPassed(part) })
	err := remote.SetOptions(u.options(), own)
	if unknown, ok := errors.AsType[*remote.UnknownOption](err); ok && u.Kind == TCP && (unknown.Name == "baud" || unknown.Name == "parity") {
		return nil, fmt.Errorf("%w; line settings are made on the server", err)
	}
	if err == nil {
		err = u.checkCombination()
	}
	if err != nil {
		return nil, err
	}
	return u, nil
}

func (u *URL) checkCombination() error {
	switch {
	case u.Mode != "" && u.Receiver == "":
		return errors.New("the option mode is for a radio stick: name the stick too, as in receiver=im871a&mode=c1t1")
	case u.Master && u.Receiver != "":
		return errors.New("receiver is for a radio stick and poll for a wired bus: keep one")
	case u.Request != "" && (u.Master || u.Receiver != "" || u.IdleTimeout != 0):
		return errors.New("request is for a meter behind a reading head: remove poll, receiver and idle_timeout")
	case u.Request == "" && u.Address+u.WakeUp != "":
		return errors.New("address and wakeup are for a meter that is asked: add request=iec62056-21")
	case u.Interval != 0 && !u.Master && u.Request == "" && u.Kind != HTTP:
		return errors.New("the option interval is for a wired bus or a meter that is asked: add poll= with the meters' addresses, or request=iec62056-21")
	case u.TokenFile != "" && u.Server.User != "":
		return errors.New("there is both a user name and a token_file: keep one")
	case u.IdleTimeout != 0 && (u.Master || u.Receiver != ""):
		return errors.New("idle_timeout is for sources that are only listened to; a stick or a bus is asked whether it is alive: remove it")
	}
	return u.Server.CheckOptions()
}

var secondaryAddress = regexp.MustCompile(`^[0-9A-F]{8}$`)

func (u *URL) setPoll(list string) error {
	const lastPrimary, anyMeter = 250, 254
	u.Master = true
	for i, address := range strings.FieldsFunc(strings.ToUpper(list), func(r rune) bool { return r == ',' || r == ' ' }) {
		if !secondaryAddress.MatchString(address) {
			primary, err := strconv.ParseUint(address, 10, 8)
			if err != nil || primary > lastPrimary && primary != anyMeter || len(address) > 3 {
				return fmt.Errorf("has no address in place %d: give a primary address from 0 to 250, 254 for the only meter on the bus, or all 8 digits of a meter's id", i+1)
			}
			address = strconv.FormatUint(primary, 10)
		}
		if !slices.Contains(u.Poll, address) {
			u.Poll = append(u.Poll, address)
		}
	}
	return nil
}

// isPassed reports whether a part of the query is the bridge's, and none of our options.
func (u *URL) isPassed(part string) bool {
	if u.Kind != HTTP {
		return false
	}
	_, isOurs := remote.Find(u.options(), part)
	return !isOurs
}

var (
	// meterAddress keeps out the characters that would make a request a command.
	meterAddress = regexp.MustCompile(`^([0-9A-Za-z]{1,32}|#)$`)
	header       = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9-]*:[ -~]*$`)
)

func (u *URL) setAddress(address string) error {
	if u.Address = address; !meterAddress.MatchString(address) {
		return errors.New("must be the meter's number, of up to 32 letters and digits")
	}
	return nil
}

func (u *URL) setHeader(text string) error {
	if u.Header = text; !header.MatchString(text) {
		return errors.New("must be a name, a colon and a value, as in X-Api-Version:2")
	}
	return nil
}
