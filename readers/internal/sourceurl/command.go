package sourceurl

import (
	"errors"
	"regexp"
	"strings"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
)

var (
	// A command may have a ? of its own, so only known options end it.
	commandOptions = regexp.MustCompile(`\?((?:&?(?:profile|idle_timeout)=[\w.-]*)+)$`)
	program        = regexp.MustCompile(`^(?:[\w./\\-]*[/\\])?([\w.-]+)(?:\s|$)`)
)

// parseCommand shows only the program: there is no telling which of its
// arguments is a password.
func (u *URL) parseCommand(line string) (query string, err error) {
	if found := commandOptions.FindStringSubmatch(line); found != nil {
		line, query = strings.TrimSuffix(line, found[0]), found[1]
	}
	u.Kind, u.Target, u.base = Exec, strings.TrimSpace(line), "exec:sh"
	if u.Target == "" || strings.ContainsRune(line, 0) {
		return "", errors.New("the command is missing: write it after the colon, as in exec:rtl_433 -R 104 -F json")
	}
	if found := program.FindStringSubmatch(u.Target); found != nil && !secret.Holds(found[1]) {
		u.base = "exec:" + found[1]
	}
	return query, nil
}
