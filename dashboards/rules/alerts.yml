# Alerts for smartmeter_exporter. They work under any job name.
groups:
  - name: smartmeter-telegrams
    rules:
      # Several failures, and no reading between them. The first clause is for a
      # meter that has never been read. The others are one test over four spans,
      # because a meter may send every second or twice a day.
      - alert: SmartmeterDecryptionFailing
        expr: |
          smartmeter_decryption_failures_total{reason!~"not_encrypted|replayed"} and (
            (
              smartmeter_decryption_failures_total >= 2
              unless ignoring (reason) smartmeter_last_reading_timestamp_seconds
            )
            or (
              smartmeter_decryption_failures_total - min_over_time(smartmeter_decryption_failures_total[10m]) >= 3
              and ignoring (reason) time() - smartmeter_last_reading_timestamp_seconds > 10 * 60
            )
            or (
              smartmeter_decryption_failures_total - min_over_time(smartmeter_decryption_failures_total[50m]) >= 3
              and ignoring (reason) time() - smartmeter_last_reading_timestamp_seconds > 50 * 60
            )
            or (
              smartmeter_decryption_failures_total - min_over_time(smartmeter_decryption_failures_total[3h]) >= 2
              and ignoring (reason) time() - smartmeter_last_reading_timestamp_seconds > 3 * 3600
            )
            or (
              smartmeter_decryption_failures_total - min_over_time(smartmeter_decryption_failures_total[36h]) >= 2
              and ignoring (reason) time() - smartmeter_last_reading_timestamp_seconds > 36 * 3600
            )
          )
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: Meter {{ $labels.meter }} cannot be decrypted ({{ $labels.reason }}).
          description: >-
            {{ if eq $labels.reason "missing_key" -}}
            No key is set for it. Ask its operator for the key; if the meter is a neighbour's, list your own meters.
            {{- else if eq $labels.reason "wrong_key" -}}
            The key does not fit. Compare it with the operator's letter, and ask whether the key or the meter was changed.
            {{- else if eq $labels.reason "bad_tag" -}}
            The authentication key does not confirm the data. Check --auth-key, or leave it out.
            {{- else if eq $labels.reason "unsupported_mode" -}}
            Its kind of encryption is not supported. Ask its operator to set OMS mode 5, 7 or 10.
            {{- end }}
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#decryption-failing

      # A meter that restarts costs up to three telegrams. The second clause is for
      # a burst before the first scrape of the counter, which increase() cannot see.
      - alert: SmartmeterForgedTelegrams
        expr: |
          increase(smartmeter_decryption_failures_total{reason=~"not_encrypted|replayed"}[6h]) >= 5
          or (
            smartmeter_decryption_failures_total{reason=~"not_encrypted|replayed"} >= 5
            unless smartmeter_decryption_failures_total offset 6h
            and ignoring (reason) smartmeter_meter_up offset 6h
          )
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Telegrams in the name of meter {{ $labels.meter }} may be forged ({{ $labels.reason }}).
          description: >-
            {{ if eq $labels.reason "replayed" -}}
            They carry old counters and were refused. Look for a gateway that delivers late, or for someone who sends recordings.
            {{- else -}}
            They are not protected by its key and were refused. If the meter or the receiver really delivers plain data, remove the key.
            {{- end }}
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#forged-telegrams

      # The first clause is all that an exporter with a state file needs. It waits
      # longer for a meter that has only just been heard, and may send in bursts.
      # Without a state file, a restart makes the exporter forget that it knew a
      # meter. The second clause then asks Prometheus: has the meter been silent
      # for longer than any meter pauses, or did it use to send every few minutes?
      - alert: SmartmeterMeterSilent
        expr: |
          (
            (
              smartmeter_meter_up == 0 and smartmeter_last_reading_timestamp_seconds
              unless smartmeter_telegrams_total > 0 <= 16 and time() - smartmeter_last_reading_timestamp_seconds < 13 * 3600
            )
            or (
              smartmeter_meter_up == 0 unless smartmeter_last_reading_timestamp_seconds
              or (
                last_over_time(smartmeter_last_reading_timestamp_seconds[7d:1h]) * 0
                and on (job, instance) smartmeter_exporter_build_info
                unless on (job, instance) smartmeter_exporter_state_save_failures_total
                unless on (job, instance, meter) smartmeter_meter_up
                unless on (job, instance, meter_id) smartmeter_meter_up
              )
            ) and on (job, instance, meter) (
              time() - last_over_time(smartmeter_last_reading_timestamp_seconds[30d:1h]) > 13 * 3600
              or idelta(smartmeter_last_reading_timestamp_seconds[14h:5m]) > 0 < 10 * 60
            )
          )
          unless on (job, instance, meter) ALERTS{alertname="SmartmeterDecryptionFailing"}
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: Meter {{ $labels.meter }} has gone silent.
          description: Its readings have stopped. Check the cable or the radio reception, and whether the meter was replaced.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#meter-silent

      # The slowest meters send every 12 hours.
      - alert: SmartmeterMeterNeverHeard
        expr: |
          (smartmeter_meter_up == 0 unless smartmeter_last_reading_timestamp_seconds)
          unless on (job, instance, meter) ALERTS{alertname=~"SmartmeterDecryptionFailing|SmartmeterMeterSilent"}
        for: 13h
        labels:
          severity: warning
        annotations:
          summary: Meter {{ $labels.meter }} has given no reading since the exporter started.
          description: Compare its id with the meters that the status page has heard, and check the receiver's mode and range.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#meter-never-heard

  - name: smartmeter-meters
    rules:
      - alert: SmartmeterTotalHeld
        expr: smartmeter_total_held_seconds > 3600
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A total of meter {{ $labels.meter }} cannot be believed, and is held.
          description: Compare the meter's display with the status page. If the meter stays with its new value for a day, that is taken, but not as consumption.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#total-held

      - alert: SmartmeterWaterLeak
        expr: smartmeter_meter_alarm{alarm=~"leak|burst"} == 1
        labels:
          severity: critical
        annotations:
          summary: Meter {{ $labels.meter }} reports a {{ $labels.alarm }}.
          description: Look for running water at once. Close the main valve if you cannot find it.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#leak-or-burst

      - alert: SmartmeterSmoke
        expr: smartmeter_meter_alarm{alarm="smoke"} == 1
        labels:
          severity: critical
        annotations:
          summary: Detector {{ $labels.meter }} reports smoke.
          description: Check the room at once. This alert can come minutes late, and does not replace a fire alarm.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#smoke

      - alert: SmartmeterTampering
        expr: smartmeter_meter_alarm{alarm="tamper"} == 1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: Meter {{ $labels.meter }} reports tampering.
          description: It may have been opened, taken off or exposed to a magnet. Look at the meter and its seal.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#tampering

      - alert: SmartmeterBatteryEnding
        expr: smartmeter_battery_remaining_seconds < 90 * 86400 or smartmeter_battery_ratio < 0.1
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: The battery of meter {{ $labels.meter }} is near its end.
          description: It has under 90 days or under a tenth of its charge left. Plan to replace the battery or the meter.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#battery-ending

      - alert: SmartmeterLowBattery
        expr: smartmeter_meter_alarm{alarm="low_battery"} == 1
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: Meter {{ $labels.meter }} reports a low battery.
          description: Ask its owner to replace the battery or the meter.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#low-battery

      - alert: SmartmeterMeterError
        expr: smartmeter_meter_alarm{alarm!~"low_battery|busy|leak|burst|smoke|tamper"} == 1
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: Meter {{ $labels.meter }} reports a fault ({{ $labels.alarm }}).
          description: Read the error code on its display and look it up in its manual.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#meter-error

      # EN 50160 judges ten-minute means against 230 V ±10 %. A phase that has
      # carried no mains voltage for a day is taken as not connected.
      - alert: SmartmeterVoltageOutOfRange
        expr: |
          (
            avg_over_time(smartmeter_voltage_volts[10m]) < 207
            or avg_over_time(smartmeter_voltage_volts[10m]) > 253
          )
          and max_over_time(smartmeter_voltage_volts[1d]) > 150
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Meter {{ $labels.meter }} measures {{ $value | printf "%.0f" }} V on {{ $labels.phase }}.
          description: The ten-minute mean is outside 207 to 253 V. If it stays there, tell the grid operator.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#voltage-out-of-range

      # It needs only the total, and pauses of two hours show even if that comes
      # hourly. The count demands a nearly whole day: a gap could hide the pause.
      - alert: SmartmeterWaterNeverStops
        expr: |
          min_over_time((
            smartmeter_volume_cubic_meters_total{medium=~".*water.*"} - smartmeter_volume_cubic_meters_total offset 2h
          )[1d:15m]) * 1000 / 2 > 0
          and count_over_time((
            smartmeter_volume_cubic_meters_total{medium=~".*water.*"} - smartmeter_volume_cubic_meters_total offset 2h
          )[1d:15m]) >= 92
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: Water has flowed through meter {{ $labels.meter }} for a day without a pause.
          description: At least {{ $value | printf "%.1f" }} litres an hour. Look for a running toilet, a dripping valve or a broken pipe.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#water-never-stops

  - name: smartmeter-sources
    rules:
      # The mean also catches a connection that keeps dropping. Files and pipes end by nature.
      - alert: SmartmeterSourceDown
        expr: avg_over_time(smartmeter_source_up{source!~"file:.*|-"}[5m]) < 0.5
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: Source {{ $labels.source }} is down.
          description: The exporter cannot keep it open. Its status page and its log say why.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#source-down

      # A software radio reports many failed attempts, so a loss counts only while
      # some meter of the exporter lacks readings, or none has any.
      - alert: SmartmeterFrameErrors
        expr: |
          (sum without (reason) (increase(smartmeter_frame_errors_total[30m])) >= 10)
          / (sum without (reason) (increase(smartmeter_frame_errors_total[30m])) + increase(smartmeter_frames_total[30m]))
          > 0.25
          unless on (job, instance) min by (job, instance) (smartmeter_meter_up) == 1
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: Source {{ $labels.source }} loses {{ $value | humanizePercentage }} of its frames.
          description: Check the cable, the adapter and the line settings, or move the antenna.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#frame-errors

      - alert: SmartmeterSourceCrashed
        expr: increase(smartmeter_source_crashes_total[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: A defect in the exporter has interrupted source {{ $labels.source }}.
          description: The source was started again. Please report the defect, with the stack from the exporter's log.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#source-crashed

      - alert: SmartmeterStateNotSaved
        expr: increase(smartmeter_exporter_state_save_failures_total[1h]) >= 2
        labels:
          severity: warning
        annotations:
          summary: The exporter cannot save its state file.
          description: After a restart it will have forgotten its meters. Its status page and its log say why.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#state-not-saved

      # A target is an exporter if its job is named so, or if it was one in the
      # past week. The last clause is for a Prometheus that has lost every target.
      - alert: SmartmeterExporterDown
        expr: |
          up{job=~".*smartmeter.*"} == 0
          or (up == 0 and on (job, instance) last_over_time(smartmeter_exporter_build_info[7d]))
          or on () absent(smartmeter_exporter_build_info)
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: Prometheus cannot scrape {{ or $labels.instance "any smartmeter_exporter" }}.
          description: No meter is being recorded. Check that the service runs and that Prometheus can reach its port.
          runbook_url: https://github.com/smartmeter-exporter/smartmeter_exporter/blob/main/docs/troubleshooting.md#exporter-down
