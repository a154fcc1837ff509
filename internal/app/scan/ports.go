package scan

import "strings"

// printPorts says what there is to scan, and how.
func printPorts(console *console, ports []string) {
	if len(ports) == 0 {
		console.line("No serial port was found. Plug the adapter in and scan again; a container must be given the device.")
	} else {
		console.line("Serial ports:")
		for _, port := range ports {
			console.line("  %s", port)
		}
	}
	port := "/dev/ttyUSB0"
	if len(ports) > 0 {
		port = ports[0]
	}
	for _, next := range [][2]string{
		{"For a meter on a cable or an optical head (add --key=KEY if you have one)", quoteForShell(port)},
		{"For a radio stick (im871a, iu891a, amber, cul or rc1180)", quoteForShell("serial://" + port + "?receiver=im871a&mode=c1t1")},
		{"For the meters on a wired M-Bus", quoteForShell(port) + " --search-bus"},
		{"For a serial bridge on the network", "tcp://HOST:PORT"},
	} {
		console.line("")
		console.line("%s:", next[0])
		console.line("  smartmeter_exporter scan --source=%s", next[1])
	}
}

// quoteForShell matters because a USB device chooses its own name.
func quoteForShell(word string) string {
	const harmless = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-:"
	switch {
	case strings.Trim(word, harmless) == "":
		return word
	case strings.Trim(word, harmless+"?&=") == "":
		return `"` + word + `"` // Windows knows only these quotes.
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
