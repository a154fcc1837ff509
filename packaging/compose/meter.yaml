# Reads a real meter: docker compose -f compose.yaml -f meter.yaml up -d
# The variables come from a file .env beside this one.

# Another name gives other volumes, without the demo's values.
name: smartmeter

services:
  exporter:
    command: [serve, --source=/dev/ttyUSB0, --state.file=/var/lib/smartmeter_exporter/state.jsonl]
    environment:
      SMARTMETER_KEY: ${SMARTMETER_KEY:-}
    devices: ["${METER_PORT:-/dev/ttyUSB0}:/dev/ttyUSB0"]
    # The port's group: stat -Lc %g /dev/ttyUSB0
    group_add: ["${METER_PORT_GROUP:-20}"]
