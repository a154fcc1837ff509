package roster

import "github.com/smartmeter-exporter/smartmeter_exporter/meter"

// onSharedLink finds the sender of a telegram on a bus or on the air.
func (r *Roster) onSharedLink(s *Sighting) *Meter {
	if s.Meter.ID == "" {
		return nil
	}
	known, twinAt := r.lookUp(s, s.Meter, "")
	if known != nil && known.Heard {
		return settleClash(known, s)
	}
	l, resident := r.listingOf(s.Meter.ID, ""), r.sources[s.Source].resident
	if (l == nil || twinAt != "") && resident != nil {
		switch holder := resident.meters[0]; {
		case mayMoveIn(holder, s):
			l = resident
		case !holder.Heard && s.Err != nil && (resident.HasKey() || r.generalKey):
			// No telling whose failure it is, but the key has opened no meter at all.
			s.Remark = StandIn
			return holder
		}
	}
	if l == nil && s.Link == meter.Radio && r.HasList() {
		return nil
	}
	return r.admit(s, s.Meter, l, "")
}

// mayMoveIn reports whether the sender becomes the meter that is listed for its
// source without an id. On the air, only a key can single it out.
func mayMoveIn(holder *Meter, s *Sighting) bool {
	return !holder.IsUp(s.Now) && (s.isProven() || s.Link == meter.Bus && !holder.Heard)
}

// settleClash decides between two manufacturers' meters with one id and medium,
// whose totals must never meet in one series. A key decides, or else who was first.
func settleClash(m *Meter, s *Sighting) *Meter {
	theirs, ours := s.Meter.Manufacturer, m.Identity.Manufacturer
	if theirs == ours || theirs == "" {
		return m
	}
	if ours == "" || !m.Opened && (s.isProven() || !m.HasValues && len(s.Values) > 0) {
		m.Identity.Manufacturer = theirs
		return m
	}
	if m.HasReading && s.Err == nil {
		s.Remark = Clash
	}
	return nil
}
