package keyfile

import (
	"strings"
	"testing"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

const sheet = `<row r="2"><c r="B2" t="s"><v>0</v></c><c r="D2"><v>7.0000052E7</v></c></row>`

func TestWorkbookKeepsRowsAndColumnsInPlace(t *testing.T) {
	tables, err := Open(testkit.Workbook(t, sheet), "")
	if err != nil || len(tables) != 1 || string(tables[0].Text) != "\n,key,,70000052\n" {
		t.Errorf("got %q, %v", tables, err)
	}
}

func TestWorkbooksPastALimitAreRefused(t *testing.T) {
	for name, rows := range map[string]string{
		"size": strings.Repeat(" ", maxUnpacked), "depth": strings.Repeat("<a>", maxDepth+1),
		"index": strings.Replace(sheet, "<v>0", "<v>-1", 1), "row": strings.Replace(sheet, `r="2"`, `r="2000000000"`, 1),
	} {
		if _, err := Open(testkit.Workbook(t, rows), ""); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(sheet)
	f.Add("<Devices><Device><SerialNumber>1</SerialNumber><Key><Name>DEK</Name><Value>00</Value></Key></Device></Devices>")
	f.Add("<EncryptedData><CipherValue>AAAAAAAAAAAAAAAAAAAAAA==</CipherValue></EncryptedData>")
	f.Fuzz(func(t *testing.T, text string) {
		for _, content := range [][]byte{[]byte(text), testkit.Workbook(t, text)} {
			if _, err := Open(content, "password"); err != nil && !strings.Contains(err.Error(), ": ") {
				t.Errorf("%v names no cure", err)
			}
		}
	})
}
