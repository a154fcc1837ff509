package profile

import (
	"encoding/hex"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// MBus says where a manufacturer departs from EN 13757-3. The fields are
// explained in docs/profiles-mbus.md.
type MBus struct {
	Models []MBusModel `yaml:"models"`
}

// MBusModel is the meters that share a departure. A list that is empty matches all.
type MBusModel struct {
	Manufacturers []string `yaml:"manufacturers"`
	Versions      []uint8  `yaml:"versions"`
	DeviceTypes   []uint8  `yaml:"device_types"`
	CI            []uint8  `yaml:"ci"`

	// Medium replaces the one that the device type stands for.
	Medium string `yaml:"medium"`
	// PushesTo is the primary address that the meter calls as if it were the master.
	PushesTo *uint8 `yaml:"pushes_to"`
	// OwnModes says that security modes 16 to 31 are a format of the manufacturer's.
	OwnModes bool `yaml:"own_modes"`
	// IDLast says that in a format of the manufacturer's, the link layer has the
	// version and the device type before the id.
	IDLast bool `yaml:"id_last"`
	// PhaseIn is where the phase stands: vife, dife or subunit.
	PhaseIn string       `yaml:"phase_in"`
	Records []MBusRecord `yaml:"records"`
	Layout  *MBusLayout  `yaml:"layout"`
	// Format names a maker's format that needs code.
	Format string `yaml:"format"`
	// FactoryKeys are public, and tried after the user's.
	FactoryKeys     []meter.Key `yaml:"-"`
	FactoryKeyTexts []string    `yaml:"factory_keys"`
	// CompactFormats are the record headers of full frames.
	CompactFormats []MBusBytes `yaml:"compact_formats"`
	// CoolingIn is where a meter of heat and cooling has the cooling: tariff, subunit or repeat.
	CoolingIn string      `yaml:"cooling_in"`
	Alarms    *MBusAlarms `yaml:"alarms"`
}

// The places that PhaseIn can name.
const (
	PhaseInVIFE    = "vife"
	PhaseInDIFE    = "dife"
	PhaseInSubunit = "subunit"
)

// The places that CoolingIn can name.
const (
	CoolingInTariff  = "tariff"
	CoolingInSubunit = "subunit"
	CoolingInRepeat  = "repeat"
)

// The formats that Format can name.
const (
	Apator08       = "apator-08"
	Apator162      = "apator-16-2"
	ApatorEITN     = "apator-e-itn"
	ApatorNA1      = "apator-na-1"
	BMetersRFM     = "bmeters-rfm-tx1"
	DiehlPRIOS     = "diehl-prios"
	DiehlScrambled = "diehl-scrambled"
	Ei6500         = "ei6500"
	Hydrodigit     = "hydrodigit"
	QundisBlock    = "qundis-block"
	ZennerEDC      = "zenner-edc"
)

// MBusRecord gives one record a meaning. Without a quantity it is a register.
type MBusRecord struct {
	Header    MBusBytes       `yaml:"header"`
	Quantity  meter.Quantity  `yaml:"quantity"`
	Direction meter.Direction `yaml:"direction"`
	Tariff    uint8           `yaml:"tariff"`
	Phase     uint8           `yaml:"phase"`
	// Exponent is a power of ten on top of the one that the VIF gives.
	Exponent int8 `yaml:"exponent"`
}

// MBusLayout reads numbers at fixed places. One without fields only keeps the
// bytes from being taken for records.
type MBusLayout struct {
	// InRecord is the header of the record that holds the bytes; without it,
	// they are all that follows the transport header.
	InRecord MBusBytes `yaml:"in_record"`
	// Length, if not 0, and Expect tell this layout from others.
	Length int               `yaml:"length"`
	Expect map[int]MBusBytes `yaml:"expect"`
	Fields []MBusField       `yaml:"fields"`
}

// MBusField is one number of a layout.
type MBusField struct {
	// At lists offsets; the numbers found there are added up.
	At   []int `yaml:"at"`
	Size int   `yaml:"size"`
	// Coding is little, big or bcd.
	Coding string `yaml:"coding"`
	// VIF says what the number is, or VIFAt where the telegram says so.
	VIF   *uint8 `yaml:"vif"`
	VIFAt *int   `yaml:"vif_at"`
	// Past marks a value of the last billing period.
	Past bool `yaml:"past"`
	// Storage marks an earlier value by its storage number, for a layout that has several.
	Storage uint8 `yaml:"storage"`
	// DateAt is where such a value's date stands. DateCoding is empty for the standard's.
	DateAt     *int   `yaml:"date_at"`
	DateCoding string `yaml:"date_coding"`
	// Optional lets the layout fit without this field.
	Optional bool `yaml:"optional"`
	// Flags makes the number the record 02 FD 17, for alarms to read.
	Flags bool `yaml:"flags"`
}

// The codings of a field.
const (
	LittleEndian = "little"
	BigEndian    = "big"
	BCD          = "bcd"
	// TechemDate is a coding of dates.
	TechemDate = "techem"
)

// MBusBytes is bytes written in hex, with or without spaces.
type MBusBytes string

// UnmarshalText reads the hex digits.
func (b *MBusBytes) UnmarshalText(text []byte) error {
	raw, err := hex.DecodeString(strings.ReplaceAll(string(text), " ", ""))
	if err != nil {
		return errors.New(`write bytes as pairs of hex digits, as in "0D FF 5F"`)
	}
	*b = MBusBytes(raw)
	return nil
}

var (
	validManufacturer = regexp.MustCompile(`^[A-Z]{3}$`)
	validMBusMedium   = regexp.MustCompile(`^([a-z][a-z_]{0,31})?$`)
)

// maxMBusOffset is beyond the end of any frame.
const maxMBusOffset = 255

func (p *MBus) check() error {
	for i := range p.Models {
		if err := p.Models[i].check(); err != nil {
			return within(err, "models", strconv.Itoa(i))
		}
	}
	return nil
}

func (m *MBusModel) check() error {
	formats := []string{Apator08, Apator162, ApatorEITN, ApatorNA1, BMetersRFM, DiehlPRIOS, DiehlScrambled, Ei6500, Hydrodigit, QundisBlock, ZennerEDC}
	switch {
	case len(m.Manufacturers) == 0 && len(m.DeviceTypes) == 0:
		return errors.New("give manufacturers or device_types, or it would apply to every meter")
	case slices.ContainsFunc(m.Manufacturers, func(code string) bool { return !validManufacturer.MatchString(code) }):
		return within(faultf("use three capital letters, as decode prints them"), "manufacturers")
	case !validMBusMedium.MatchString(m.Medium):
		return within(faultf("use a lower-case word, as in warm_water"), "medium")
	case !slices.Contains([]string{"", PhaseInVIFE, PhaseInDIFE, PhaseInSubunit}, m.PhaseIn):
		return within(faultf("use vife, dife or subunit"), "phase_in")
	case !slices.Contains([]string{"", CoolingInTariff, CoolingInSubunit, CoolingInRepeat}, m.CoolingIn):
		return within(faultf("use tariff, subunit or repeat"), "cooling_in")
	case m.Format != "" && !slices.Contains(formats, m.Format):
		return within(faultf("use one of %s", strings.Join(formats, ", ")), "format")
	}
	for _, text := range m.FactoryKeyTexts {
		key, err := meter.ParseKey(text)
		if err != nil {
			return within(faultf("write each key as 32 hex digits"), "factory_keys")
		}
		m.FactoryKeys = append(m.FactoryKeys, key)
	}
	for i, r := range m.Records {
		if err := r.check(); err != nil {
			return within(err, "records", strconv.Itoa(i))
		}
	}
	if m.Layout != nil {
		if err := m.Layout.check(); err != nil {
			return within(err, "layout")
		}
	}
	return nil
}

func (r MBusRecord) check() error {
	total := r.Quantity == meter.Energy || r.Quantity == meter.ReactiveEnergy
	directed := total || r.Quantity == meter.Power || r.Quantity == meter.ReactivePower || r.Quantity == meter.ApparentPower
	perPhase := r.Quantity == meter.Voltage || r.Quantity == meter.Current
	switch {
	case len(r.Header) < 2:
		return within(faultf("give the record's DIF and VIF with their extensions, as decode prints them"), "header")
	case directed != (r.Direction != 0), total && r.Direction == meter.Net:
		return within(faultf("energy needs import or export, power one of these or net, and nothing else has one"), "direction")
	case r.Tariff != 0 && r.Quantity != meter.Energy:
		return within(faultf("only energy has one"), "tariff")
	case r.Phase > 3, perPhase && r.Phase == 0, r.Phase != 0 && !perPhase && r.Quantity != meter.Power:
		return within(faultf("voltage and current need 1, 2 or 3, power may have one, and nothing else does"), "phase")
	case r.Exponent < -12 || r.Exponent > 12:
		return within(faultf("use a power of ten from -12 to 12"), "exponent")
	}
	return nil
}

func (l *MBusLayout) check() error {
	for at := range l.Expect {
		if outsideMBusFrame(at) {
			return within(faultf("use offsets from 0 to 255"), "expect")
		}
	}
	for i, f := range l.Fields {
		if err := f.check(); err != nil {
			return within(err, "fields", strconv.Itoa(i))
		}
	}
	return nil
}

func (f MBusField) check() error {
	const lastNumericVIF = 0x6E
	switch {
	case len(f.At) == 0 || len(f.At) > 8 || slices.ContainsFunc(f.At, outsideMBusFrame):
		return within(faultf("list one to eight offsets from 0 to 255"), "at")
	case f.Size < 1 || f.Size > 6:
		return within(faultf("use 1 to 6 bytes"), "size")
	case !slices.Contains([]string{LittleEndian, BigEndian, BCD}, f.Coding):
		return within(faultf("use little, big or bcd"), "coding")
	case f.Storage > 31:
		return within(faultf("use a number up to 31"), "storage")
	case f.DateAt != nil && (outsideMBusFrame(*f.DateAt) || !f.Past && f.Storage == 0):
		return within(faultf("use an offset from 0 to 255, in a field that has past or storage"), "date_at")
	case f.DateCoding != "" && f.DateCoding != TechemDate:
		return within(faultf("use techem, or leave it out for the standard's date"), "date_coding")
	case (f.VIF == nil) == (f.VIFAt == nil) && !f.Flags:
		return errors.New("give either vif or vif_at")
	case f.VIF != nil && *f.VIF > lastNumericVIF:
		return within(faultf("use a code of the primary table up to 0x6E, as in 0x13 for litres"), "vif")
	case f.VIFAt != nil && outsideMBusFrame(*f.VIFAt):
		return within(faultf("use an offset from 0 to 255"), "vif_at")
	}
	return nil
}

func outsideMBusFrame(offset int) bool { return offset < 0 || offset > maxMBusOffset }
