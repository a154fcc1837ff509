package values

import (
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/model"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
)

// ruleFor returns what a profile says about a record, or nil.
func (d *Reader) ruleFor(r *record.Record) *profile.MBusRecord {
	for _, m := range d.Models {
		for i := range m.Records {
			if string(m.Records[i].Header) == string(r.Header) {
				d.T.Profile = m.Profile.Name
				return &m.Records[i]
			}
		}
	}
	return nil
}

// vendorPhase finds the phase of a record that has it in a place of the
// manufacturer's choice. Phase 0 is the sum over all phases.
func (d *Reader) vendorPhase(r *record.Record) (phase uint8, m *model.Model) {
	for _, m := range d.Models {
		switch plain := !r.HasVendor && r.Phase == 0; {
		case m.PhaseIn == profile.PhaseInDIFE && plain && r.Header[0]&0xF0 == 0x80 && r.Header[1] >= 1 && r.Header[1] <= 3:
			return r.Header[1], m
		case m.PhaseIn == profile.PhaseInSubunit && plain && r.Storage == 0 && r.Subunit >= 1 && r.Subunit <= 3:
			return uint8(r.Subunit), m
		case m.PhaseIn == profile.PhaseInVIFE && r.Current() && r.Phase == 0 && isPhaseCode(r.Vendor):
			return r.Vendor[0] & 3, m
		}
	}
	return 0, nil
}

// isPhaseCode accepts 00 to 03, alone or before the VIFE that says "no error".
func isPhaseCode(vifes []byte) bool {
	return len(vifes) == 1 && vifes[0] <= 3 || len(vifes) == 2 && vifes[0]&0x7F <= 3 && vifes[1] == 0
}
