// Package words puts meters, their values and their faults into words for people,
// the same on the status page, in the commands and in Home Assistant. What it does
// not know it returns unchanged.
package words

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	protocols = map[string]string{"wmbus": "Wireless M-Bus", "mbus": "Wired M-Bus", "dlms": "DLMS", "sml": "SML", "p1": "P1", "tic": "Linky TIC"}
	schemes   = map[string]string{
		"mode5": "OMS mode 5", "mode7": "OMS mode 7", "mode10": "OMS mode 10", "ell_ctr": "AES-CTR", "gcm": "AES-GCM",
		"predecrypted": "removed by the receiver", "scrambled": "scrambled by its maker",
	}
)

// Protocol names a telegram's protocol.
func Protocol(protocol string) string { return cmp.Or(protocols[protocol], protocol) }

// Encryption names a security scheme.
func Encryption(scheme string) string { return cmp.Or(schemes[scheme], scheme) }

// Plain spells out a label's value, such as a medium or an alarm.
func Plain(label string) string { return strings.ReplaceAll(label, "_", " ") }

// Medium names what a meter measures, as in "Warm water". It is empty if that is not known.
func Medium(medium string) string {
	if medium == "unknown" {
		return ""
	}
	return Capitalise(Plain(medium))
}

// Capitalise makes the first letter a capital.
func Capitalise(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + text[size:]
}
