package maker

import (
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/wire"
)

// rfmTX1 unmasks the one record that an RFM-TX1 hides.
func rfmTX1(in Input, to Records) Records {
	const volumeInBCD, size = "\x0C\x13", 6
	f := in.Telegram
	if !in.followsLink() || len(f) < afterHeader+size {
		return to
	}
	access := f[11]
	mask := [16]uint64{
		0x75967A101A0A, 0x5B7F70132213, 0xB318B90B8E99, 0x8E7D79074A16, 0xB591079ACB69, 0xB8A332A1390E, 0xBD809C7E6099, 0x275CB4C480A3,
		0x30D00ACE1903, 0xC24CF005A586, 0x544B1698115E, 0x4BEE0CC97DA2, 0x87CA4A48E41F, 0xC487772E8AE8, 0xE330BD78578C, 0xA49A396F2805,
	}[access&0x0F]
	var plain [size]byte
	for i := range plain {
		plain[i] = f[afterHeader+i] ^ access ^ byte(mask>>(8*(size-1-i)))
	}
	if _, isBCD := record.BCD(plain[2:]); !isBCD || string(plain[:2]) != volumeInBCD {
		return to
	}
	return append(to, plain[:]...)
}

// hydrodigit reads what follows DIF 0F. A mask names the parts; their dates are history, not alarms.
func hydrodigit(data []byte, to Records) Records {
	const battery, fraud, backflow, months, leak = 0x01, 0x02, 0x04, 0x10, 0x80
	c := wire.NewCursor(data)
	mask := c.Byte()
	part := func(bit byte, size int) []byte {
		if mask&bit == 0 {
			return nil
		}
		return c.Bytes(size)
	}
	level, _, _, reverse, _ := part(battery, 1), part(fraud, 4), part(leak, 3), part(backflow, 4), part(months, 12*3)
	if c.Short() || mask&^(battery|fraud|backflow|months|leak) != 0 {
		return to
	}
	if level != nil {
		to = to.batteryMillivolts([16]int{3700, 1900, 2100, 2200, 2300, 2400, 2500, 2650, 2800, 2900, 3050, 3200, 3350, 3500, 3700, 3700}[level[0]&0x0F])
	}
	if reverse != nil {
		to = append(append(to, 0x04, 0x80|litres, 0x3C), reverse...)
	}
	return to
}
