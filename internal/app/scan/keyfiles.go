package scan

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// keyFiles saves the keys that were given, so that the configuration works without showing them.
type keyFiles struct {
	directory string
	report    *console
}

var unfitForName = regexp.MustCompile(`[^\w-]`)

// saveFitting returns no paths if it cannot be told which of several keys has fitted.
func (k keyFiles) saveFitting(h *heard, keys meter.Keyring) (keyFile, authKeyFile string) {
	candidates := keys.For(cmp.Or(h.address, h.identity.ID))
	if len(candidates) == 0 {
		candidates = keys.For(h.identity.ID)
	}
	if len(candidates) != 1 {
		return "", ""
	}
	name := unfitForName.ReplaceAllString(cmp.Or(h.identity.ID, h.address), "_")
	if keyFile = k.save(name+".key", fmt.Sprintf("%X", candidates[0].Key.Bytes())); keyFile != "" && h.protocol != "wmbus" && !candidates[0].AuthKey.IsZero() {
		authKeyFile = k.save(name+".auth-key", fmt.Sprintf("%X", candidates[0].AuthKey.Bytes()))
	}
	return keyFile, authKeyFile
}

// save returns the path of a file with this text, or nothing. It overwrites no file.
func (k keyFiles) save(name, text string) string {
	if k.directory == "" || text == "" {
		return ""
	}
	err := os.MkdirAll(k.directory, 0o700)
	for n, path := 2, filepath.Join(k.directory, name); err == nil; n, path = n+1, filepath.Join(k.directory, fmt.Sprint(n, "-", name)) {
		var held []byte
		if held, err = os.ReadFile(path); errors.Is(err, fs.ErrNotExist) {
			held = []byte(text + "\n")
			err = os.WriteFile(path, held, 0o600)
		}
		if err == nil && string(held) == text+"\n" {
			k.report.line("The configuration reads a secret from %s, which only you can open.", path)
			return path
		}
	}
	k.report.line("A key cannot be saved for the configuration (%v): fill it in by hand.", err)
	return ""
}
