package maker

// zennerEDC reads a total and two stored ones, whose dates are not known.
func zennerEDC(data []byte, to Records) Records {
	const start, size, none, largest = "\x2F\x2F\x0F", 16, 0x80000000, 1_000_000_000
	if len(data) != size || string(data[:len(start)]) != start {
		return to
	}
	total := little(data[12:])
	isEarlier := func(stored []byte) bool { return little(stored) <= total || little(stored)&none != 0 }
	if total >= largest || !isEarlier(data[4:8]) || !isEarlier(data[8:12]) {
		return to
	}
	return to.Number(litres, present, total)
}
