package profile

import (
	"errors"
	"regexp"
	"slices"
)

// SML says where a manufacturer's meters depart from SML.
type SML struct {
	// Manufacturer is the three letters in the server id.
	Manufacturer string `yaml:"manufacturer"`
	// UnsignedPower lists the meters that mark a power of one or two bytes as
	// signed although it is not.
	UnsignedPower []NumberRange `yaml:"unsigned_power"`
	// SignInStatus says that a positive power is a feed-in if the status word says so.
	SignInStatus bool `yaml:"sign_in_status"`
}

// NumberRange spans meters by the last eight digits on their nameplates.
type NumberRange struct {
	From uint32 `yaml:"from"`
	To   uint32 `yaml:"to"`
}

// HasUnsignedPower reports whether UnsignedPower lists the meter of that number.
func (s *SML) HasUnsignedPower(number uint32) bool {
	return slices.ContainsFunc(s.UnsignedPower, func(r NumberRange) bool { return r.From <= number && number <= r.To })
}

var validSMLManufacturer = regexp.MustCompile(`^[A-Z]{3}$`)

func (s *SML) check() error {
	if !validSMLManufacturer.MatchString(s.Manufacturer) {
		return errors.New("manufacturer: give the three capital letters in the meter's number, as in DZG")
	}
	if slices.ContainsFunc(s.UnsignedPower, func(r NumberRange) bool { return r.From > r.To }) {
		return errors.New("unsigned_power: from must not be above to")
	}
	return nil
}
