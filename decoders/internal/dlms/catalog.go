package dlms

import (
	"cmp"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/frame"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/obis"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
)

// catalog is the profiles' layouts and matches, in the order in which to try them.
type catalog struct {
	layouts []knownLayout
	matches []knownMatch
	// pinned is the user's choice, if it has anything to say about DLMS.
	pinned *profile.Profile
}

type knownLayout struct {
	*profile.Layout
	owner *profile.Profile
}

type knownMatch struct {
	*profile.Match
	owner *profile.Profile
}

func newCatalog(env *frame.Env) catalog {
	var c catalog
	profiles := env.Profiles.All()
	if env.Pinned != nil {
		profiles = []*profile.Profile{env.Pinned}
	}
	for _, p := range profiles {
		if p.DLMS == nil {
			continue
		}
		if p == env.Pinned {
			c.pinned = p
		}
		for i := range p.DLMS.Layouts {
			c.layouts = append(c.layouts, knownLayout{&p.DLMS.Layouts[i], p})
		}
		for i := range p.DLMS.Match {
			c.matches = append(c.matches, knownMatch{&p.DLMS.Match[i], p})
		}
	}
	slices.SortStableFunc(c.matches, func(a, b knownMatch) int {
		switch {
		case a.owner.Supplied == b.owner.Supplied:
			return cmp.Compare(b.Conditions(), a.Conditions())
		case a.owner.Supplied:
			return -1
		}
		return 1
	})
	return c
}

// positional appends the items of a message that fits a layout, and returns the
// layout's profile, or nil.
func (c *catalog) positional(n *notification, manufacturer string, items []item) ([]item, *profile.Profile) {
	leaves := 0
	for _, e := range n.elements {
		if e.kind() != 0 {
			leaves++
		}
	}
	for i := range c.layouts {
		layout := &c.layouts[i]
		if len(layout.Elements) != leaves || !n.fitsLayout(layout.Elements) || c.pinned == nil && !layout.Admits(manufacturer, n.invokeID) {
			continue
		}
		items = n.leaves(items)
		for i, want := range layout.Elements {
			items[i].code, items[i].attribute, items[i].scale = obis.Code(want.OBIS), attributeValue, want.Scale
		}
		return items, layout.owner
	}
	return items, nil
}

// fitsLayout takes a layout that has as many elements as the message.
func (n *notification) fitsLayout(layout []profile.Element) bool {
	for _, e := range n.elements {
		if e.kind() == 0 {
			continue
		}
		if !n.fits(e, &layout[0]) {
			return false
		}
		layout = layout[1:]
	}
	return true
}

func (n *notification) fits(e element, want *profile.Element) bool {
	if want.Type != 0 && want.Type != e.kind() {
		return false
	}
	if want.Size == 0 && want.Prefix == "" {
		return true
	}
	return e.kind() == profile.String && (want.Size == 0 || want.Size == int(e.size)) &&
		startsWith(n.content(e), want.Prefix) == frame.Whole
}

// matching returns the profile for a list that names its values, or nil.
func (c *catalog) matching(n *notification, manufacturer string, list profile.List, items []item) *profile.Profile {
	if c.pinned != nil {
		return c.pinned
	}
	manufacturer = cmp.Or(manufacturer, profile.Unnamed)
	for _, m := range c.matches {
		if (m.List == 0 || m.List == list) && (m.Manufacturer == "" || m.Manufacturer == manufacturer) && n.hasAll(items, m.Has) {
			return m.owner
		}
	}
	return nil
}

func (n *notification) hasAll(items []item, wanted []profile.Element) bool {
	for i := range wanted {
		if !n.has(items, &wanted[i]) {
			return false
		}
	}
	return true
}

func (n *notification) has(items []item, want *profile.Element) bool {
	anyCode := want.OBIS == profile.Code{}
	for i := range items {
		if (anyCode || items[i].code == obis.Code(want.OBIS)) && n.fits(items[i].element, want) {
			return true
		}
	}
	return false
}
