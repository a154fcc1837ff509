package config

import "github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"

func holdsKey(text string) bool { return secret.Holds(text) }

func holdsSecret(text string) bool { return secret.Holds(text) || secret.HoldsPassword(text) }

func shown(text string) string { return secret.Shown(text) }

func isControl(r rune) bool { return secret.IsControl(r) }
