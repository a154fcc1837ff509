package maker

import (
	"bytes"
	"cmp"
	"crypto/aes"
	"slices"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/profile"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// ReadLayout appends a layout's fields, or nothing if data has another shape.
func ReadLayout(layout *profile.MBusLayout, data []byte, to Records) Records {
	if layout.Length != 0 && len(data) != layout.Length {
		return to
	}
	for at, want := range layout.Expect {
		if at+len(want) > len(data) || string(data[at:at+len(want)]) != string(want) {
			return to
		}
	}
	records := to
	for _, f := range layout.Fields {
		storage := cmp.Or(f.Storage, StorageOf(f.Past))
		vif, known := vifOfField(f, data)
		n, valid := numberOfField(f, data)
		switch {
		case valid && f.Flags:
			records = records.flags(int(n))
		case valid && known:
			records = appendDate(records.Number(vif, storage, n), f, storage, data)
		case storage == present && !f.Optional:
			return to
		}
	}
	return records
}

func appendDate(to Records, f profile.MBusField, storage uint8, data []byte) Records {
	switch {
	case f.DateAt == nil || *f.DateAt+2 > len(data):
		return to
	case f.DateCoding == profile.TechemDate:
		return to.date(storage, dayT(data[*f.DateAt:]))
	}
	return to.date(storage, dayG(data[*f.DateAt:]))
}

// ReadBlock reads the layout inside a maker's record, which in Qundis's format may be encrypted.
func ReadBlock(format string, layout *profile.MBusLayout, in Input, to Records) (Records, *meter.Error) {
	const accessAt, cipherAt, encrypted, plainSize = 2, 4, 0x35, 5
	data := in.Data
	if format != profile.QundisBlock || len(data) != plainSize+3*aes.BlockSize || data[cipherAt] != encrypted {
		return ReadLayout(layout, data, to), nil
	}
	records := to
	_, err := in.Open(data[plainSize:], data[accessAt], func(plain []byte) bool {
		block := slices.Concat(data[:cipherAt], []byte{0}, plain)
		records = ReadLayout(layout, block, to)
		return len(records) > len(to) && isQundisBlock(block)
	})
	if err != nil {
		return to, err
	}
	return records, nil
}

// isQundisBlock holds both due dates and their values to their codings.
func isQundisBlock(block []byte) bool {
	for _, at := range []int{16, 22} {
		date, value := block[at:at+2], block[at+2:at+6]
		if _, isBCD := record.BCD(value); !isBCD && !isBlank(value) || !dayG(date).isReal() && !isBlank(date) {
			return false
		}
	}
	return true
}

// isBlank reports whether a field was never written.
func isBlank(field []byte) bool {
	return (field[0] == 0 || field[0] == 0xFF) && bytes.Count(field, field[:1]) == len(field)
}

func vifOfField(f profile.MBusField, data []byte) (byte, bool) {
	const lastVolume = 0x17
	if f.VIF != nil {
		return *f.VIF, true
	}
	if f.VIFAt == nil || *f.VIFAt >= len(data) {
		return 0, false
	}
	vif := data[*f.VIFAt]
	return vif, vif <= lastVolume || vif == allocation
}

func numberOfField(f profile.MBusField, data []byte) (sum int64, valid bool) {
	for _, at := range f.At {
		if at+f.Size > len(data) {
			return 0, false
		}
		switch field := data[at : at+f.Size]; f.Coding {
		case profile.BigEndian:
			sum += int64(wire.Big(field))
		case profile.BCD:
			n, valid := record.BCD(field)
			if !valid {
				return 0, false
			}
			sum += n
		default:
			sum += int64(wire.Little(field))
		}
	}
	return sum, true
}
