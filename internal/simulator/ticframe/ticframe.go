// Package ticframe builds the frames of a Linky.
package ticframe

import "strings"

// Historic returns a frame of groups such as "BASE 000190575".
func Historic(groups ...string) []byte { return build(groups, " ", 0) }

// Standard returns a frame of groups whose fields are parted by tabs.
func Standard(groups ...string) []byte { return build(groups, "\t", '\t') }

func build(groups []string, separator string, start byte) []byte {
	var b strings.Builder
	for _, group := range groups {
		sum := start
		for i := range len(group) {
			sum += group[i]
		}
		b.WriteString("\n" + group + separator + string(rune(sum&0x3F+' ')) + "\r")
	}
	return []byte("\x02" + b.String() + "\x03")
}
