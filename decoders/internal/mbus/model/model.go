// Package model finds what the profiles say about an M-Bus meter.
package model

import (
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/link"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/recent"
)

// maxProducts limits the kinds of device whose models have been looked up.
const maxProducts = 256

// Model is what a profile says about some meters.
type Model struct {
	*profile.MBusModel
	Profile *profile.Profile
}

// Catalog is the models that one decoder may recognise.
type Catalog struct {
	// All is in the order in which they count.
	All      []Model
	products recent.Map[link.Address, []*Model]
}

// NewCatalog lists the models of these profiles.
func NewCatalog(profiles []*profile.Profile) Catalog {
	c := Catalog{products: recent.Map[link.Address, []*Model]{Limit: maxProducts}}
	for _, p := range profiles {
		if p.MBus != nil {
			for i := range p.MBus.Models {
				c.All = append(c.All, Model{&p.MBus.Models[i], p})
			}
		}
	}
	return c
}

// For returns the models that an address fits.
func (c *Catalog) For(a link.Address) []*Model {
	matching := c.products.Get(a.WithoutID())
	if matching != nil {
		return matching
	}
	matching = []*Model{}
	manufacturer := a.Manufacturer()
	for i := range c.All {
		m := &c.All[i]
		if listedOrAny(m.Manufacturers, manufacturer) && listedOrAny(m.Versions, a.Version()) && listedOrAny(m.DeviceTypes, a.DeviceType()) {
			matching = append(matching, m)
		}
	}
	c.products.Put(a.WithoutID(), matching)
	return matching
}

// Covers reports whether the model is meant for a frame with this CI field.
func (m *Model) Covers(f *link.Frame, ci byte) bool {
	return listedOrAny(m.CI, ci) && (m.PushesTo == nil || f.IsWired && f.Primary == *m.PushesTo)
}

func listedOrAny[T comparable](list []T, value T) bool {
	return len(list) == 0 || slices.Contains(list, value)
}
