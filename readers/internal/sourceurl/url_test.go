package sourceurl

import (
	"cmp"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/base/remote"
	"github.com/smartmeter-exporter/smartmeter_exporter/readers/internal/port"
)

var accepted = []struct {
	text string
	want URL
	// shown is empty where it is the text.
	shown string
}{
	{"/dev/ttyUSB0", URL{Kind: Serial, Target: "/dev/ttyUSB0"}, ""},
	{" /dev/serial/by-path/pci-0000:00:14.0-usb\n", URL{Kind: Serial, Target: "/dev/serial/by-path/pci-0000:00:14.0-usb"}, "/dev/serial/by-path/pci-0000:00:14.0-usb"},
	{"COM3", URL{Kind: Serial, Target: "COM3"}, ""},
	{`\\.\COM12`, URL{Kind: Serial, Target: `\\.\COM12`}, ""},
	{"serial:///com3?baud=9600", URL{Kind: Serial, Target: "com3", Line: port.Line{Baud: 9600}}, ""},
	{"serial:///dev/a%20b?baud=2400&parity=Even&data_bits=7&stop_bits=2", URL{Kind: Serial, Target: "/dev/a b", Line: port.Line{Baud: 2400, DataBits: 7, Parity: port.Even, StopBits: 2}}, ""},
	{"/dev/ttyUSB1?receiver=iM871A&mode=c1t1", URL{Kind: Serial, Target: "/dev/ttyUSB1", Receiver: "im871a", Mode: "c1t1"}, ""},
	{"tcp://bridge:6638/?profile=at-netzooe-amis", URL{Kind: TCP, Target: "bridge:6638", Profile: "at-netzooe-amis"}, ""},
	{"TCP://[fe80::1%25eth0]:23?idle_timeout=2h", URL{Kind: TCP, Target: "[fe80::1%eth0]:23", IdleTimeout: 2 * time.Hour}, ""},
	{"tcp://bus:1?poll=0,250,005,5,00000005,0500023e&interval=5m", URL{Kind: TCP, Target: "bus:1", Master: true, Poll: []string{"0", "250", "5", "00000005", "0500023E"}, Interval: 5 * time.Minute}, ""},
	{"COM1?poll=", URL{Kind: Serial, Target: "COM1", Master: true}, ""},
	{"listen://:9000", URL{Kind: Listen, Target: ":9000"}, ""},
	{"mqtt://broker/wmbus/#", URL{Kind: MQTT, Target: "broker:1883", Path: "wmbus/#", Server: remote.Server{Scheme: "mqtt", Address: "broker:1883"}}, ""},
	{"mqtt://me:s3:c#r@t%2F@broker:1884/wmbus/+/telegram", URL{Kind: MQTT, Target: "broker:1884", Path: "wmbus/+/telegram", Server: remote.Server{Scheme: "mqtt", Address: "broker:1884", User: "me", Password: "s3:c#r@t/"}}, "mqtt://me@broker:1884/wmbus/+/telegram"},
	{"mqtts://me@[::1]//a/%23?password_file=/p&ca_file=/ca&cert_file=/c&key_file=/k", URL{Kind: MQTT, Target: "[::1]:8883", Path: "/a/#", Server: remote.Server{Scheme: "mqtt", Address: "[::1]:8883", TLS: true, User: "me", PasswordFile: "/p", CAFile: "/ca", CertFile: "/c", KeyFile: "/k"}}, ""},
	{"exec:/usr/bin/curl -u a:secret 'http://h/d?node_id=1'", URL{Kind: Exec, Target: "/usr/bin/curl -u a:secret 'http://h/d?node_id=1'"}, "exec:curl"},
	{"exec:PW=secret read-it?profile=p&idle_timeout=1m", URL{Kind: Exec, Target: "PW=secret read-it", Profile: "p", IdleTimeout: time.Minute}, "exec:sh?profile=p&idle_timeout=1m"},
	{"file:100% of it.hex?profile=p", URL{Kind: File, Target: "100% of it.hex", Profile: "p"}, ""},
	{"file:///tmp/a%3Fb", URL{Kind: File, Target: "/tmp/a?b"}, ""},
	{"file:///C:/a.hex", URL{Kind: File, Target: "C:/a.hex"}, ""},
	{"-", URL{Kind: Stdin}, ""},
	{"-?profile=p", URL{Kind: Stdin, Profile: "p"}, ""},
}

func TestParse(t *testing.T) {
	for _, c := range accepted {
		got, err := Parse(c.text)
		if err != nil {
			t.Errorf("%s: %v", c.text, err)
			continue
		}
		if diff := gocmp.Diff(c.want, *got, cmpopts.IgnoreUnexported(URL{}), cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("%s (-want +got):\n%s", c.text, diff)
		}
		if want := cmp.Or(c.shown, c.text); got.String() != want {
			t.Errorf("%s is shown as %s, want %s", c.text, got, want)
		}
	}
}

var refused = map[string]string{
	"":                                     "is empty",
	"ttyUSB0":                              "not clear",
	"me:secret@broker/topic":               "not clear",
	"//me:secret@broker/topic":             "not clear",
	"udp://me:secret@h:1":                  "udp:// is no kind",
	"ftp://admin:secret@pulse/data.json":   "http",
	"rfc2217://h:1":                        "raw TCP",
	"serial://dev/ttyUSB0":                 "three slashes",
	"/dev/tty\u200bUSB0":                   "invisible",
	"file:":                                "no name",
	"file://me:secret@h/a":                 "only mqtt",
	"exec:":                                "command is missing",
	"tcp://h":                              "HOST:PORT",
	"tcp://:1":                             "HOST:PORT",
	"tcp://h:65536":                        "1 to 65535",
	"tcp://me:secret@h:1":                  "only mqtt",
	"tcp://h:1?baud=2400":                  "made on the server",
	"COM1?speed=9600":                      "no option speed: this kind of URL takes profile, baud,",
	"COM1?baud=fast":                       "baud must be a number",
	"COM1?baud=300&baud=600":               "twice",
	"COM1?baud=300?parity=odd":             "put & between",
	"COM1?parity=e":                        "[none even odd]",
	"COM1?receiver=auto":                   "im871a iu891a amber cul rc1180",
	"COM1?mode=t1":                         "name the stick",
	"COM1?receiver=cul&poll=1":             "keep one",
	"COM1?receiver=cul&idle_timeout=1m":    "remove it",
	"COM1?poll=1,251":                      "place 2",
	"COM1?poll=328769":                     "all 8 digits",
	"COM1?poll=1&interval=60":              "with its unit",
	"COM1?interval=60s":                    "add poll=",
	"COM1?profile=":                        "is empty",
	"file:a?poll=1":                        "no option poll",
	"mqtt://me:secret@h":                   "topic is missing",
	"mqtt://me:secret/t":                   "1 to 65535",
	"mqtt://me:1/secret@h/t":               "where the password ends",
	"mqtt://me:a?secret@h/t":               "where the password ends",
	"mqtt:/me:secret@h/t":                  "where the password ends",
	"mqtt://me:100%secret@h/t":             "%25",
	"mqtt://me:secret@h/a/#/b":             "wildcard",
	"mqtt://me:secret@h/a+":                "wildcard",
	"mqtt://:secret@h/t":                   "needs a user",
	"mqtt://me@h/t?password=secret":        "password_file",
	"mqtt://me:secret@h/t?password_file=p": "keep one",
	"mqtt://h/t?ca_file=ca":                "mqtts://",
	"mqtts://h/t?cert_file=c":              "both",
}

func TestParseRefuses(t *testing.T) {
	for text, want := range refused {
		_, err := Parse(text)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: %v; want %q and no password", text, err, want)
		}
	}
}

func TestEqualSeesWhatIsHidden(t *testing.T) {
	for a, b := range map[string]string{"mqtt://me:a@h/t": "mqtt://me:b@h/t", "exec:rtl_433 -d 0": "exec:rtl_433 -d 1", "COM1": "COM1?baud=300"} {
		first, _ := Parse(a)
		same, _ := Parse(a)
		other, _ := Parse(b)
		if !first.Equal(same) || first.Equal(other) {
			t.Errorf("%s and %s are confused", a, b)
		}
	}
}

func TestWith(t *testing.T) {
	for text, want := range map[string]string{
		"/dev/100%":                  "serial:///dev/100%25?poll=1,2",
		"COM3?poll&baud=300":         "serial://COM3?baud=300&poll=1,2",
		"tcp://h:1?poll=9&profile=p": "tcp://h:1?profile=p&poll=1,2",
	} {
		u, _ := Parse(text)
		got, err := u.With("poll=1,2")
		if again, _ := Parse(want); err != nil || !got.Equal(again) || u.String() != text {
			t.Errorf("%s: %v, %v; want %s", text, got, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range accepted {
		f.Add(c.text)
	}
	for text := range refused {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if u, err := Parse(text); err == nil {
			if again, err := Parse(u.String()); err != nil || again.Kind != u.Kind || !utf8.ValidString(u.String()) {
				t.Errorf("%q is shown as %q, which reads as %v, %v", text, u, again, err)
			}
		}
		const mark = "hunter2"
		for _, form := range []string{"mqtt://me:" + mark + text + mark + "@h/t", "exec:curl -u " + mark + text + " " + mark} {
			u, err := Parse(form)
			if err != nil && strings.Contains(err.Error(), mark) || err == nil && strings.Contains(u.String(), mark) {
				t.Errorf("%q gives its password away: %v, %v", form, u, err)
			}
		}
	})
}
