package config

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"unicode/utf8"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/remote"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/secret"
	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/textfile"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

// maxFileSize leaves room for half a million meters in a key list.
const maxFileSize = 64 << 20

// file is a text file in UTF-8 with Unix line ends.
type file struct {
	// name is the path as messages show it.
	name string
	text string
	// public says that every user of the machine may read it.
	public bool
	// guessed says that the text was not Unicode, so its code page is a guess.
	guessed bool
}

func (f file) at(line int) place { return place{f.name, line} }

// readFile reads the file that the setting at a place names.
func (l *loader) readFile(at place, path string) (file, error) {
	content, f, err := l.readBytes(at, path)
	if err != nil {
		return f, err
	}
	return f.withText(content)
}

func (f file) withText(content []byte) (_ file, err error) {
	f.text, err = decodeText(content)
	f.guessed = !utf8.Valid(content) && !bytes.Contains(content, []byte{0})
	return f, f.at(0).wrap(err)
}

// readBytes returns a file that has no text yet.
func (l *loader) readBytes(at place, path string) ([]byte, file, error) {
	l.read = append(l.read, path)
	content, mode, err := readLimited(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	switch {
	case err == nil:
	case holdsSecret(path) && !errors.Is(err, fs.ErrPermission):
		return nil, file{}, at.errorf("the file name looks like a key or a password: give the path of a file here, and a key as key or --key")
	case errors.Is(err, fs.ErrPermission):
		return nil, file{}, at.errorf("cannot read %s: %w: give the file and its directory to the user or group that runs the exporter", shown(path), err)
	default:
		return nil, file{}, at.errorf("cannot read %s: %w", shown(path), err)
	}
	return content, file{name: shown(path), public: isPublic(path, mode)}, nil
}

// isPublic takes into account a directory that keeps others out.
func isPublic(path string, mode fs.FileMode) bool {
	const othersRead, othersEnter = 0o004, 0o001
	if runtime.GOOS == "windows" || !mode.IsRegular() || mode&othersRead == 0 {
		return false
	}
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return true
	}
	dir, err := os.Stat(filepath.Dir(target))
	return err != nil || dir.Mode()&othersEnter != 0
}

func readLimited(path string) ([]byte, fs.FileMode, error) {
	// Opening a serial port that was named by mistake could block for ever.
	info, err := os.Stat(path)
	if err != nil {
		return nil, 0, err
	}
	if info.Mode()&fs.ModeDevice != 0 {
		return nil, 0, errors.New("it is a device, not a file")
	}
	opened, err := os.Open(path)
	if err != nil {
		return nil, 0, err
	}
	defer opened.Close()
	content, err := io.ReadAll(io.LimitReader(opened, maxFileSize+1))
	if len(content) > maxFileSize {
		err = fmt.Errorf("it is larger than %d MiB", maxFileSize>>20)
	}
	return content, info.Mode(), err
}

func decodeText(content []byte) (string, error) {
	begins := func(magic string) bool { return bytes.HasPrefix(content, []byte(magic)) }
	switch {
	case begins("PK\x03\x04"), begins("\xD0\xCF\x11\xE0"):
		return "", errors.New("this is a workbook (.xlsx, .xls, .ods) or another office file, not text: if it is a key list, name it with --key-file")
	case begins("%PDF-"), begins(`{\rtf`):
		return "", errors.New("this is a PDF or RTF document: copy its content into a plain text file")
	}
	text := string(textfile.Decode(content))
	if strings.ContainsRune(text, 0) {
		return "", errors.New("this is not a text file: save it as plain text in UTF-8")
	}
	// No-break spaces come from web pages, and cannot be told from spaces by eye.
	for _, pair := range [][2]string{{"\r\n", "\n"}, {"\r", "\n"}, {"\u00A0", " "}} {
		text = strings.ReplaceAll(text, pair[0], pair[1])
	}
	return text, nil
}

func (l *loader) warnIfPublic(f file) {
	if f.public {
		l.warn(f.at(0), "the file holds a key or a password, and every user of this machine can read it: restrict it with chmod o-r")
	}
}

func (l *loader) warnIfGuessed(f file) {
	if f.guessed {
		l.warn(f.at(0), "the file is not UTF-8 and was read as Windows-1252: if names look wrong, save it as UTF-8")
	}
}

// readKey reads a file that holds just one key, and perhaps comments.
func (l *loader) readKey(at place, path string) (meter.Key, error) {
	f, err := l.readFile(at, path)
	if err != nil {
		return meter.Key{}, err
	}
	var digits strings.Builder
	for line := range strings.Lines(f.text) {
		line, _, _ = strings.Cut(line, "#")
		// The echo of Windows writes the quotation marks too.
		digits.WriteString(strings.Trim(trim(line), `"'`) + "\n")
	}
	key, err := parseKey(digits.String())
	if err != nil {
		if _, listErr := findLayout(f); listErr == nil {
			err = errors.New("this is a key list, but a meter's key_file holds just the key: name a list in key_file at the top level")
		}
		return key, f.at(0).wrap(err)
	}
	l.warnIfPublic(f)
	return key, nil
}

// echoedValue is how the YAML library repeats a value, or its first characters.
var echoedValue = regexp.MustCompile(" `[^`]*`")

func (l *loader) readProfile(at place, path string) error {
	f, err := l.readFile(at, path)
	if err != nil {
		return err
	}
	root, err := parseYAML(f)
	if err != nil {
		return err
	}
	if !root.isMapping() {
		return f.at(0).errorf("this is not a profile, which has fields such as name and protocol")
	}
	profiles, err := l.config.Profiles.With([]byte(f.text))
	if err != nil {
		message := strings.Join(strings.Fields(echoedValue.ReplaceAllString(err.Error(), "")), " ")
		if holdsSecret(message) {
			message = "a key or a password stands where a profile has none"
		}
		return f.at(0).errorf("%s", shown(message))
	}
	l.config.Profiles, l.config.ProfileFiles = profiles, append(l.config.ProfileFiles, path)
	return nil
}

func (l *loader) setKeyListPassword(_ place, password string) error {
	l.keyListPassword, l.config.KeyListPassword = password, secret.NewText(password)
	return nil
}

func (l *loader) readKeyListPassword(at place, path string) error {
	password, err := remote.ReadSecret("password's file", path)
	return cmp.Or(at.wrap(err), l.setKeyListPassword(at, password))
}
