package status

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/app/snippet"
)

func TestInBrowser(t *testing.T) {
	browser := startBrowser(t)
	for _, c := range []struct {
		name  string
		store *fakeStore
		test  func(*tab, *fakeStore, *proxy)
	}{
		{"refresh keeps what the reader is doing", house(), refreshKeepsState},
		{"a selected value is held", house(), selectionIsHeld},
		{"a row keeps focus when the order changes", house(), focusSurvivesReordering},
		{"an outage is told", house(), outageIsTold},
		{"a hidden or paused page asks for nothing", house(), idlePageIsQuiet},
		{"search among 10000", estate(10_000), searchAmongMany},
		{"copy on plain http", house(), copyWithoutClipboard},
		{"looks", house(), looksRight},
		{"looks when empty", &fakeStore{}, looksRight},
		{"hostile text", hostile(markup + strings.Repeat("W", 300)), hostileTextIsShown},
	} {
		t.Run(c.name, func(t *testing.T) {
			proxy := startProxy(t, c.store)
			c.test(openTab(browser, t, proxy.address), c.store, proxy)
		})
	}
}

func refreshKeepsState(b *tab, store *fakeStore, _ *proxy) {
	b.do(chromedp.EmulateViewport(phoneWidth, 640))
	b.click(`[data-key^="grid"] summary`)
	b.do(chromedp.SendKeys(chromedp.CSS("#search"), "r "))
	b.waitFor(`location.search === "?q=r+" && document.querySelector("#found").textContent.includes("of")`)
	b.run(`scrollTo(0, 300)`)

	store.change(func() { store.readings["garden"] = volume(777.5) })
	b.waitForText("777.5")
	b.want(`document.activeElement.id`, "search")
	b.want(`document.activeElement.value + document.activeElement.selectionStart`, "r 2")
	b.want(`document.querySelector('[data-key^="grid"] details').open`, "true")
	b.want(`scrollY`, "300")
}

func selectionIsHeld(b *tab, store *fakeStore, _ *proxy) {
	b.run(`getSelection().selectAllChildren(document.querySelector('[data-key^="garden"] .main b'))`)
	store.change(func() { store.readings["garden"], store.readings["gas"] = volume(777.5), volume(888.5) })
	b.refresh()
	b.waitForText("888.5")
	b.want(`getSelection()`, "123.456")
	b.waitForText("Selection held")
	b.run(`getSelection().removeAllRanges()`)
	b.refresh()
	b.waitForText("777.5")
}

func focusSurvivesReordering(b *tab, store *fakeStore, _ *proxy) {
	b.click(`[data-key^="00412233"] summary`)
	store.change(func() { store.neighbours[0].Signal = -40 })
	b.refresh()
	b.waitForText("−40 dBm")
	b.want(`[...document.querySelectorAll(".neighbours b")].map(b => b.textContent)`, "00412233,61070071")
	b.want(`document.activeElement.matches('[data-key^="00412233"] [open] summary')`, "true")
}

func outageIsTold(b *tab, _ *fakeStore, proxy *proxy) {
	proxy.down.Store(true)
	b.refresh()
	b.waitForText("The exporter cannot be reached")
	b.waitForText("18.565")
	proxy.down.Store(false)
	b.waitFor(`document.querySelector("#live").textContent === "Live"`)
	b.want(`document.querySelector("#unreachable").textContent`, "")
}

// idlePageIsQuiet watches the page's timers, so that it need not wait for
// something not to happen.
func idlePageIsQuiet(b *tab, store *fakeStore, _ *proxy) {
	b.run(`
		window.timers = new Set();
		const set = setTimeout, clear = clearTimeout;
		window.setTimeout = (f, delay) => { const id = set(() => { timers.delete(id); f() }, delay); timers.add(id); return id };
		window.clearTimeout = (id) => { timers.delete(id); clear(id) };
		window.hide = (value) => {
			Object.defineProperty(document, "hidden", { value, configurable: true });
			document.dispatchEvent(new Event("visibilitychange"));
		};`)
	b.refresh()
	const toggle = `document.querySelector("#live").click()`
	for i, scripts := range [][2]string{{"hide(true)", "hide(false)"}, {toggle, toggle}} {
		b.waitFor(`timers.size > 0`)
		b.run(scripts[0])
		b.waitFor(`timers.size === 0`)
		store.change(func() { store.readings["gas"] = volume(888.5 + float64(i)) })
		b.run(scripts[1])
		b.waitForText(fmt.Sprint(888.5 + float64(i)))
	}
}

func searchAmongMany(b *tab, _ *fakeStore, _ *proxy) {
	const names = `[...document.querySelectorAll(".card h3")].map(h => h.textContent)`
	b.click(`a[href*="view=cards"]`)
	b.waitFor(names + `[0] === "flat 1" && document.body.dataset.refresh`)
	b.click(`a[rel="next"]`)
	b.waitFor(names + `[0] === "flat 25" && document.body.dataset.refresh`)
	b.do(chromedp.SendKeys(chromedp.CSS("#search"), "flat 9876"))
	b.waitFor(names + `.join() === "flat 9876"`)
	b.waitFor(`document.querySelector("#announcer").textContent.startsWith("1 of 10")`)
	b.do(chromedp.Reload())
	b.want(names+` + document.querySelector("#search").value`, "flat 9876flat 9876")
}

func copyWithoutClipboard(b *tab, store *fakeStore, _ *proxy) {
	// Loopback counts as secure, so take away what plain http lacks.
	b.run(`Object.defineProperty(navigator, "clipboard", { value: undefined })`)
	b.click(`[data-key^="61070071"] summary`)
	b.click(`[data-key^="61070071"] [data-copy]`)
	b.waitFor(`document.querySelector("#announcer").textContent === "Copied."`)
	b.run(`document.body.append(document.createElement("textarea")); document.querySelector("textarea").focus()`)
	b.paste()
	b.want(`document.querySelector("textarea").value.trim()`,
		strings.TrimSpace(snippet.Meters(snippet.Meter{Identity: store.neighbours[1].Meter, NeedsKey: true})))
}

// lowContrast lists the texts that miss the 4.5:1 of WCAG level AA.
const lowContrast = `(() => {
	const channels = (colour) => colour.match(/[\d.]+/g).map(Number);
	const luminance = (colour) => channels(colour).slice(0, 3).map((c) => c / 255)
		.map((c) => c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4)
		.reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0.05);
	const background = (element) => {
		const colour = getComputedStyle(element).backgroundColor;
		return channels(colour)[3] === 0 ? background(element.parentElement) : colour;
	};
	return [...document.querySelectorAll("body *")].filter((element) => {
		if (![...element.childNodes].some((node) => node.data?.trim())) return false;
		const ratio = luminance(getComputedStyle(element).color) / luminance(background(element));
		return Math.max(ratio, 1 / ratio) < 4.5;
	}).map((element) => element.textContent);
})()`

// overflowing lists what sticks out of the screen or out of its panel.
const overflowing = `[document.documentElement, ...document.querySelectorAll(".panel")]
	.filter((element) => element.scrollWidth > element.clientWidth).map((element) => element.textContent.trim().slice(0, 40))`

func looksRight(b *tab, _ *fakeStore, _ *proxy) {
	b.run(`document.querySelectorAll("details").forEach((details) => details.open = true)`)
	for scheme, dark := range map[string]string{"light": "false", "dark": "true"} {
		b.setScheme(scheme)
		b.want(`getComputedStyle(document.documentElement).backgroundColor.match(/\d+/)[0] < 128`, dark)
		b.want(lowContrast, "")
	}
	for _, width := range []int64{320, phoneWidth, 768, desktopWidth} {
		b.do(chromedp.EmulateViewport(width, 800))
		b.want(overflowing, "")
	}
}

func hostileTextIsShown(b *tab, store *fakeStore, proxy *proxy) {
	// One meter comes with the page, the other through the script.
	store.change(func() { store.meters = append(store.meters, healthy("new"+markup, "1", "water")) })
	b.refresh()
	b.waitForText("new" + markup)
	b.want(`document.querySelectorAll("main img, main script").length`, "0")
	b.waitForText(store.meters[0].Name)
	looksRight(b, store, proxy)
}
