package config

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

// withKeys fills in the keys that the tables abbreviate.
var withKeys = strings.NewReplacer("<A>", keyA, "<B>", keyB).Replace

var savedLists = map[string]string{
	"clean":              "id,key,name\n00328769,<A>,Küche\n12345678,<B>,\n",
	"German Excel":       "ID;Key;Name\r\n328769;<A>;K\xFCche\r\n12345678;<B>;\r\n;;\r\n",
	"byte-order mark":    "\xEF\xBB\xBFid,key,name\n00328769,<A>,Küche\n12345678,<B>",
	"old Mac":            "id,key,name\r00328769,<A>,Küche\r12345678,<B>,\r",
	"tabs":               "name\tid\tkey\nKüche\t00328769\t<A>\n\t12345678\t<B>\n",
	"separator line":     "sep=~\nid~key~name\n00328769~<A>~Küche\n12345678~<B>~\n",
	"title":              "Keys; \"Main St., 5;;\nOrder 2026-03-01 12:00:00 4500012345678\n\nid;key;name\n\n00328769;<A>;Küche\n ; ; \n12345678;<B>;\n",
	"all quoted":         `"id","key","name"` + "\n" + `"00328769","<A>","Küche"` + "\n" + `"12345678","<B>",""`,
	"padded":             " id , key , name \n 0032 8769\u00A0, <A> , \"Küche\"\n12345678 , <B> ,",
	"guarded as text":    "id,key,name\n=\"00328769\",'<A>,Küche\n\"=\"\"12345678\"\"\",'<B>',",
	"extra columns":      ",Floor,KEY,Serial,Name,Id,Note\n,1,<A>,7,Küche,328769,\"two\nlines\"\n,2,<B>,8,,12345678,",
	"operator's words":   "Zählernummer;AES-Schlüssel;Bezeichnung\n00328769;<A>;Küche\n12345678;<B>;",
	"number formats":     "id;key;name\n328.769;<A>;Küche\n12345678,00;<B>;",
	"comments":           "# Main St.\nid,key,name\n00328769,<A>,Küche\n#11111111,<A>,old\n12345678,<B>,",
	"two lists joined":   "id,key,name\n00328769,<A>,Küche\n\xEF\xBB\xBFid,key,name\n12345678,<B>,\n328769,<A>,Küche",
	"no header":          "00328769,<A>,Küche\n12345678,<B>,",
	"no header, swapped": "\nKüche;<A>;328769\n;<B>;12345678",
	"no header, spaces":  "00328769  <A> Küche\n12345678  <B>",
}

func TestKeyListAsPeopleSaveIt(t *testing.T) {
	for name, text := range savedLists {
		t.Run(name, func(t *testing.T) {
			c := mustLoad(t, Flags{}, files{"keys.csv": withKeys(text)})
			same(t, "meters", describe(c.Meters), []string{"Küche|00328769||F1|", "|12345678||B0|"})
			var want []string
			if !utf8.ValidString(text) {
				want = []string{"keys.csv: the file is not UTF-8 and was read as Windows-1252: if names look wrong, save it as UTF-8"}
			}
			same(t, "warnings", c.Warnings, want)
		})
	}
}

func TestKeysOfDecimalDigitsThatAreWhole(t *testing.T) {
	for _, key := range []string{
		"00000000000000000000000000000000", "12345678000000000000000000000000", "00112233445566778899001122334455",
		"0x12345678901234500000000000000000", "1234567890123456789012345678E012",
	} {
		c := mustLoad(t, Flags{}, files{"keys.csv": "id,key\n1," + key})
		same(t, "key", fmt.Sprintf("%X", c.Meters[0].Credentials.Key.Bytes()), strings.TrimPrefix(key, "0x"))
	}
}

func TestKeyListErrors(t *testing.T) {
	for name, test := range map[string]struct{ text, want string }{
		"key as a number":     {"Title\n\nid,key\n1,<A>\n\n2,1.23E+31", "keys.csv line 6: a spreadsheet turned the key into a number"},
		"with decimal comma":  {"id;key\n1;1,23457E+31", "line 2: a spreadsheet turned the key"},
		"id as a number":      {"id,key\n1.23E+07,<A>", "line 2: a spreadsheet turned the id"},
		"key without zeros":   {"id,key\n1,112233445566778899001122334455", "line 2: the key has 30 digits…leading zeros"},
		"key rounded":         {"id,key\n1,12345678901234500000000000000000", "line 2: a spreadsheet rounded the key"},
		"rounded and grouped": {"id;key\n1;12.345.678.901.234.500.000.000.000.000.000", "line 2: a spreadsheet rounded the key"},
		"two keys":            {"id,key\n00328769,<A>\n2,<A>\n328769,<B>", "line 4: meter 00328769 has a different key at keys.csv line 2"},
		"no id":               {"id,key\n,<A>", "line 2: the id is empty"},
		"columns swapped":     {"id,key\n<A>,12345678", "line 2: the id looks like a key"},
		"mixed separators":    {"id,key\n1,<A>\n2;<B>", "line 3: …same separator"},
		"comma in a name":     {"id,key,name\n1,<A>,Flat 1, left", "line 2: the row has more than 3 cells"},
		"open quote":          {"id,key,name\n1,<A>,\"Flat 1\n2,<B>,Flat 2", "line 2: a quotation mark is not closed"},
		"failed look-up":      {"id,key\n#N/A,<A>", "line 2: a cell holds a spreadsheet's error"},
		"bad auth key":        {"id,key,auth key\n1,<A>,AB", "line 2: auth_key: the key has 2"},
		"column twice":        {"id,key,Key\n1,<A>,<B>", "line 1: columns 2 and 3 could both be the key"},
		"unknown header":      {"flat,secret\n1,<A>", "keys.csv: found no header"},
		"header too far down": {strings.Repeat("title\n", maxTitleLines) + "id,key", "found no header"},
		"two numbers":         {"101,12345678,<A>", "line 1: cannot tell which column is which"},
		"empty":               {"\r\n", "the key list is empty"},
		"xlsx":                {"PK\x03\x04\x14\x00", "keys.csv: this workbook…CSV"},
		"xls":                 {"\xD0\xCF\x11\xE0\xA1\xB1", "workbook"},
		"PDF":                 {"%PDF-1.7", "PDF"},
		"two ids":             {"Zählernummer;Seriennummer;key\n12345678;87654321;<A>", "columns 1 and 2 could both be the id"},
		"other headings":      {"a;b;c\nx;y;z", `line 1 has "a;b;c"`},
		"too many rows":       {"id,key\n" + strings.Repeat("1,\n", maxRows), "may have 1048576 rows"},
		"one long row":        {"id,key\n" + strings.Repeat(",", maxRowSize+1), "line 2: a key list may have"},
		"OMS XML":             {"<OMSKeyExchange><Device/></OMSKeyExchange>", "OMS key exchange"},
		"deep XML":            {strings.Repeat("<a>", 100), "64 levels"},
		"gzip":                {"\x1F\x8B\x08\x00\x00\x00\x00\x00\x00\x03", "not a text file"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := load(t, Flags{}, files{"keys.csv": withKeys(test.text)})
			wantError(t, err, test.want)
		})
	}
}

func TestKeyListWarnings(t *testing.T) {
	c := mustLoad(t, Flags{}, files{"keys.csv": withKeys("id,key\n1,\n2,NOKEY\n123456789012345000,<A>\nEnd of list")})
	same(t, "meters", describe(c.Meters), []string{"|00000001|||", "|00000002|||", "|123456789012345000||F1|"})
	same(t, "warnings", c.Warnings, []string{
		"keys.csv line 2: the row has no key: its meter is listed without one (2 such rows)",
		"keys.csv line 5: the row has neither an id nor a key, and is ignored",
		"keys.csv line 4: the id has only zeros after its 15th digit, as if a spreadsheet had rounded it: compare it with the meter",
	})
	same(t, "warnings", mustLoad(t, Flags{}, files{"keys.csv": "id,key\n"}).Warnings, []string{"keys.csv: the key list has no meters"})
}

func writeLongList(t testing.TB, meters int) Flags {
	var list strings.Builder
	list.WriteString("id,key,name\n")
	for i := range meters {
		fmt.Fprintf(&list, "%08d,%s%08X,flat %d\n", i, keyA[:24], i, i)
	}
	return Flags{KeyFile: testkit.WriteFile(t, "keys.csv", list.String())}
}

func TestLongListTakesLittleMemory(t *testing.T) {
	const meters, bytesPerMeter = 100_000, 300
	flags := writeLongList(t, meters)
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	before := heap()
	c, err := Load(flags)
	if err != nil {
		t.Fatal(err)
	}
	if each := (heap() - before) / meters; each > bytesPerMeter {
		t.Errorf("a meter takes %d bytes, want at most %d", each, bytesPerMeter)
	}
	same(t, "last key", fmt.Sprintf("%X", c.Keyring("").For("00099999")[0].Key.Bytes()), keyA[:24]+"0001869F")
}

func BenchmarkKeyList(b *testing.B) {
	for _, meters := range []int{1000, 10_000, 100_000} {
		b.Run(fmt.Sprint(meters), func(b *testing.B) {
			flags := writeLongList(b, meters)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Load(flags); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*meters), "ns/meter")
		})
	}
}
