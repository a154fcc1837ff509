package maker

// Ei6500Record is the header of the record that holds an Ei6500 smoke alarm's state.
const Ei6500Record = "\x84\x40\xFF\x2C"

func ei6500(state []byte, to Records) Records {
	if len(state) != 4 {
		return to
	}
	return to.batteryMillivolts(2250 + 50*int(state[1]&0x0F))
}
