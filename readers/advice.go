package readers

import (
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/port"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/sourceurl"
)

const mustBeNamed = "A radio stick needs receiver= in the URL, a wired bus poll=, and a meter that must be asked request=iec62056-21"

var silenceCures = map[sourceurl.Kind]string{
	sourceurl.Serial: "check the cable or the optical head, and that the grid operator has switched the customer interface on. " + mustBeNamed,
	sourceurl.TCP:    "check the cable between the bridge and the meter, and that the grid operator has switched the customer interface on. " + mustBeNamed,
	sourceurl.Listen: "set the gateway to send to this address over TCP, and open the port in the firewall",
	sourceurl.MQTT:   "compare the topic with the gateway's and check that this user may read it; retained messages do not count",
	sourceurl.HTTP:   "the bridge's page is empty, so check its place on the meter, and for a Tibber Pulse the node_id",
	sourceurl.Exec:   "run the command by hand to see that it prints telegrams, and that no part of a pipeline buffers them",
	sourceurl.File:   "check that the capture is not empty, or that something writes to the pipe",
	sourceurl.Stdin:  "pipe a capture or a receiver's output into the exporter",
}

var noiseCures = map[sourceurl.Kind]string{
	sourceurl.Serial: "check the line settings, or leave them out to have them searched. A P1 cable must invert the signal, a Linky's adapter must be made for its mode, and an optical head must be shielded from light. A radio stick needs receiver=",
	sourceurl.TCP:    "check the baud rate and parity that are set on the bridge, and for a radio stick add receiver=",
	sourceurl.Listen: "set the gateway to send raw telegrams, as hex or rtl_wmbus lines, not decoded values",
	sourceurl.MQTT:   "subscribe to the topic with the raw telegrams, not to one with decoded values",
	sourceurl.HTTP:   "name the page with the raw telegram, not one with decoded values, such as /api/v1/telegram for HomeWizard",
	sourceurl.Exec:   "make the command print raw telegrams, as rtl_wmbus and rtl_433 -F json do",
	sourceurl.File:   "run `smartmeter_exporter decode` on the capture to see what it holds",
	sourceurl.Stdin:  "run `smartmeter_exporter decode` on a capture to see what it holds",
}

// advice is a sentence with the cure.
func advice(url *sourceurl.URL, s symptom) string {
	var sentence string
	switch {
	case url.Receiver != "":
		sentence = "the receiver works but has heard no telegram yet: many meters send only every few minutes; if none comes, check the antenna and try another mode="
	case s == noBytes:
		sentence = "no bytes have arrived: " + silenceCures[url.Kind]
	case s == onlyRequests:
		sentence = "only M-Bus requests arrive, and no data: if this is an AMIS meter, which waits for an answer, add profile=at-netzooe-amis"
	default:
		sentence = "bytes arrive but no frame: " + noiseCures[url.Kind]
	}
	if url.Kind == sourceurl.Serial {
		if holders := port.Holders(url.Target); holders != "" {
			sentence += "; the port is also open in " + holders + ", which may be taking the bytes"
		}
	}
	return sentence
}
