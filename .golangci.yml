version: "2"
run:
  build-tags: [release]
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gochecknoinits
    - gocognit
    - gocritic
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    gocognit:
      min-complexity: 25
    misspell:
      ignore-rules: [adresse]
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      rules:
        decoders-are-pure:
          files: ["**/decoders/**", "**/meter/**", "!$test"]
          deny:
            - {pkg: github.com/prometheus, desc: metric names belong to the collector}
            - {pkg: net$, desc: readers own all I/O}
            - {pkg: os$, desc: readers own all I/O}
            - {pkg: github.com/smartmeter-exporter/smartmeter_exporter/readers, desc: readers call decoders}
            - {pkg: github.com/smartmeter-exporter/smartmeter_exporter/collector, desc: decoders know only the model}
        readers-move-bytes:
          files: ["**/readers/**", "!$test"]
          deny:
            - {pkg: github.com/prometheus, desc: metric names belong to the collector}
            - {pkg: crypto/aes, desc: decoders own the ciphers}
            - {pkg: github.com/smartmeter-exporter/smartmeter_exporter/collector, desc: readers know only their sink}
        collector-knows-no-protocol:
          files: ["**/collector/**", "!$test"]
          deny:
            - {pkg: github.com/smartmeter-exporter/smartmeter_exporter/decoders, desc: the collector sees only the model}
            - {pkg: github.com/smartmeter-exporter/smartmeter_exporter/readers, desc: the collector sees only the model}
        libraries-know-no-application:
          files: ["!**/internal/app/**", "!**/internal/test/**", "!**/main.go", "!$test"]
          deny:
            - {pkg: github.com/smartmeter-exporter/smartmeter_exporter/internal/app, desc: "the application uses the libraries, never the other way"}
        helpers-stand-alone:
          files: ["**/internal/base/**", "**/internal/simulator/**", "**/meter/**", "!$test"]
          deny:
            - {pkg: github.com/smartmeter-exporter/smartmeter_exporter/collector, desc: this is below the three libraries}
            - {pkg: github.com/smartmeter-exporter/smartmeter_exporter/decoders, desc: this is below the three libraries}
            - {pkg: github.com/smartmeter-exporter/smartmeter_exporter/readers, desc: this is below the three libraries}
        test-tools-stay-out-of-the-program:
          files: ["!**/internal/test/**", "!$test"]
          deny:
            - {pkg: github.com/smartmeter-exporter/smartmeter_exporter/internal/test, desc: only tests use the tools for tests}
  exclusions:
    presets: [std-error-handling]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt]
