# The .deb and .rpm packages. packaging/release sets the variables.
name: smartmeter-exporter
version: ${VERSION}
arch: ${ARCH}
section: net
priority: optional
maintainer: smartmeter_exporter
description: |-
  Prometheus exporter for electricity, gas, water and heat meters
  Reads wireless and wired M-Bus (OMS), DLMS push, SML, P1, Linky and IEC 62056-21.
  Comes with Grafana dashboards and Prometheus rules.
umask: 0o022

contents:
  - src: ${BINARY}
    dst: /usr/bin/smartmeter_exporter
    expand: true
    file_info: {mode: 0o755}
  - src: packaging/smartmeter_exporter.service
    dst: /usr/lib/systemd/system/smartmeter_exporter.service
    file_info: {mode: 0o644}

  # Only root and the service can enter. New key files inherit the group.
  - dst: /etc/smartmeter_exporter
    type: dir
    file_info: {mode: 0o2750, group: smartmeter-exporter}
  - src: packaging/examples/config.yml
    dst: /etc/smartmeter_exporter/config.yml
    type: config|noreplace
    file_info: {mode: 0o640, group: smartmeter-exporter}
  - src: packaging/examples/environment
    dst: /etc/smartmeter_exporter/environment
    type: config|noreplace
    file_info: {mode: 0o640, group: smartmeter-exporter}

  - {src: packaging/examples, dst: /usr/share/smartmeter_exporter/examples, type: tree}
  - {src: dashboards/provisioning, dst: /usr/share/smartmeter_exporter/provisioning, type: tree}
  - {src: dashboards/grafana/*.json, dst: /usr/share/smartmeter_exporter/grafana/}
  - {src: dashboards/rules/*.yml, dst: /usr/share/smartmeter_exporter/rules/}
  - {src: docs, dst: /usr/share/doc/smartmeter-exporter, type: tree}
  # So that rpm removes them with their files.
  - {dst: /usr/share/smartmeter_exporter, type: dir}
  - {dst: /usr/share/smartmeter_exporter/grafana, type: dir}
  - {dst: /usr/share/smartmeter_exporter/rules, type: dir}

scripts:
  preinstall: packaging/scripts/preinstall
  postinstall: packaging/scripts/postinstall
  preremove: packaging/scripts/preremove

deb:
  predepends: [passwd]
rpm:
  buildhost: localhost
overrides:
  rpm:
    depends: [/usr/sbin/useradd]
    # rpm 4.19 and later ask for the owners of a package's files.
    provides: [user(smartmeter-exporter), group(smartmeter-exporter)]
