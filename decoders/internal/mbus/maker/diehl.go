package maker

import (
	"encoding/binary"

	"github.com/smartmeter-exporter/smartmeter_exporter/decoders/internal/mbus/record"
)

// diehlSeeds are the two halves, joined by XOR, of each of the keys that Diehl's radios leave the factory with.
func diehlSeeds() [2]uint32 { return [2]uint32{0x39BC8A10 ^ 0xE66D83F8, 0x51728910 ^ 0xE66D83F8} }

// unscramble undoes a shift register that is seeded with the telegram's header. It hides nothing.
func unscramble(to, telegram []byte, seed uint32) []byte {
	state := seed ^ binary.BigEndian.Uint32(telegram[2:]) ^ binary.BigEndian.Uint32(telegram[6:]) ^ binary.BigEndian.Uint32(telegram[10:])
	for _, b := range telegram[afterHeader:] {
		for range 8 {
			state = state<<1 | (state>>1^state>>2^state>>11^state>>31)&1
		}
		to = append(to, b^byte(state))
	}
	return to
}

// prios reads an IZAR radio. What a unit other than litres means is not settled.
func prios(in Input, to Records) Records {
	const mark, short, long, largest = 0x4B, 5, 11, 100_000_000
	f := in.Telegram
	if !in.followsLink() || f[14] != litres {
		return to
	}
	for _, seed := range diehlSeeds() {
		plain := unscramble(make([]byte, 0, 64), f, seed)
		if len(plain) != short && len(plain) < long || plain[0] != mark || little(plain[1:5]) >= largest {
			continue
		}
		total := little(plain[1:5])
		records := to.Number(litres, present, total)
		if len(plain) >= long {
			billed, date := little(plain[5:9]), dayG(plain[9:])
			isNew := isBlank(plain[5:9]) && isBlank(plain[9:11])
			if !isNew && (billed > total || !date.isReal()) {
				continue
			}
			if !isNew {
				records = records.Number(litres, due, billed).date(due, date)
			}
		}
		const daysInTwoYears = 1461 / 2.0
		return records.batteryDays(int(float64(f[12]&0x1F) * daysInTwoYears / 4)).flags(int(binary.BigEndian.Uint16(f[12:])))
	}
	return to
}

// scrambledRecords has a sum of only 7 bits, so the records must also look like a meter's.
func scrambledRecords(in Input, to Records) Records {
	const sumBits, leastEvidence = 0xEF, 15
	f := in.Telegram
	if !in.followsLink() {
		return to
	}
	isSound := func(plain []byte) bool {
		var sum byte
		for _, b := range plain {
			sum += b
		}
		if sum&sumBits != f[14]&sumBits {
			return false
		}
		var list record.List
		_, err := list.Parse(plain)
		return err == nil && list.Evidence().Total >= leastEvidence
	}
	for _, seed := range diehlSeeds() {
		if records := unscramble(to, f, seed); isSound(records[len(to):]) {
			return records
		}
	}
	if isSound(f[afterHeader:]) {
		return append(to, f[afterHeader:]...)
	}
	return to
}
