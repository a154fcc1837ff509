package status

import (
	"flag"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

var (
	screenshot    = flag.Bool("screenshot", false, "retake docs/status-page.png, which takes two minutes")
	screenshotsTo = flag.String("screenshots-to", "", "a folder for pictures of the page at phone and desktop width")
)

const maxScreenshotBytes = 200_000

func TestDemoInBrowser(t *testing.T) {
	browser := startBrowser(t)
	b := openTab(browser, t, testkit.StartExporter(t, "demo").URL("/"))
	b.waitFor(`document.querySelector(".chart .line") && document.querySelector('[data-key^="wrong-key-example"]')?.innerText.includes("Wrong key")`)
	b.waitForText("kWh")
	b.waitForText("m³")
	if *screenshot {
		takeScreenshot(t, b)
	}
	saveScreenshots(t, b)
	looksRight(b, nil, nil)
}

func takeScreenshot(t *testing.T, b *tab) {
	time.Sleep(2 * time.Minute) // The charts fill.
	b.setScheme("light")
	b.do(chromedp.EmulateViewport(desktopWidth, 936))
	png, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	if err != nil || len(png) > maxScreenshotBytes {
		t.Fatalf("a screenshot of %d bytes: %v", len(png), err)
	}
	if err := os.WriteFile(filepath.Join(testkit.Root(t), "docs", "status-page.png"), png, 0o644); err != nil {
		t.Fatal(err)
	}
}
