// Smartmeter_exporter reads utility meters and serves their values to Prometheus.
package main

import (
	"os"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/cli"
)

func main() {
	os.Exit(cli.Run(os.Args[1:], cli.Streams{In: os.Stdin, Out: os.Stdout, Err: os.Stderr}))
}
