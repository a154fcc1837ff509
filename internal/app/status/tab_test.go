package status

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/smartmeter-exporter/smartmeter_exporter/internal/test/testkit"
)

const (
	phoneWidth, desktopWidth = 360, 1280
	subPath                  = "/behind/a/proxy"
)

// tab is a page in headless Chromium.
type tab struct {
	t   *testing.T
	ctx context.Context

	mu                sync.Mutex
	console, requests []string
}

func startBrowser(t *testing.T) context.Context {
	t.Helper()
	allocator, stop := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()),
		chromedp.ExecPath(testkit.Need(t, "chromium")), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("hide-scrollbars", true), chromedp.Headless,
		chromedp.DisableGPU, chromedp.NoFirstRun, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-sync", true),
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true))
	t.Cleanup(stop) // It also removes the new profile directory that it made.
	browser, closeBrowser := chromedp.NewContext(allocator)
	t.Cleanup(closeBrowser)
	if err := chromedp.Do(browser); err != nil {
		t.Fatal(err)
	}
	return browser
}

// openTab fails the test if the page loads anything from outside its address.
func openTab(browser context.Context, t *testing.T, address string) *tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(browser)
	b := &tab{t: t, ctx: ctx}
	messages, requests := chromedp.Console(ctx), chromedp.Events(ctx, network.RequestWillBeSent)
	var listeners sync.WaitGroup
	listeners.Go(func() {
		for message, err := range messages {
			if err == nil {
				b.record(&b.console, message.Text)
			}
		}
	})
	listeners.Go(func() {
		for event, err := range requests {
			if err == nil {
				b.record(&b.requests, event.Request.URL)
			}
		}
	})
	t.Cleanup(func() {
		closeTab()
		listeners.Wait()
		for _, message := range b.console {
			if !strings.Contains(message, "status of 502") { // The tests of an outage cause it.
				t.Errorf("console: %s", message)
			}
		}
		for _, request := range b.requests {
			if !strings.HasPrefix(request, address) {
				t.Errorf("the page asked for %s", request)
			}
		}
		if len(b.requests) == 0 {
			t.Error("no request was seen")
		}
	})
	b.do(chromedp.EmulateViewport(desktopWidth, 800), chromedp.Navigate(address))
	b.waitFor(`document.body.dataset.refresh`)
	return b
}

func (b *tab) record(list *[]string, entry string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	*list = append(*list, entry)
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func (b *tab) run(script string) {
	b.t.Helper()
	b.do(chromedp.Evaluate[chromedp.Void](script))
}

func (b *tab) click(selector string) {
	b.t.Helper()
	b.waitFor(fmt.Sprintf("document.querySelector(%q)", selector))
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func (b *tab) text(expression string) string {
	b.t.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if err != nil {
		b.t.Fatal(err)
	}
	return text
}

func (b *tab) want(expression, want string) {
	b.t.Helper()
	if got := b.text(expression); got != want {
		b.t.Errorf("%s is %q, want %q", expression, got, want)
	}
}

func (b *tab) waitFor(condition string) {
	b.t.Helper()
	testkit.Eventually(b.t, func() error {
		if holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")")); !holds {
			return fmt.Errorf("never true: %s (%w)", condition, err)
		}
		return nil
	})
}

func (b *tab) waitForText(text string) {
	b.t.Helper()
	b.waitFor(fmt.Sprintf("document.body.innerText.includes(%q)", text))
}

// refresh spares a test the wait for the page's timer.
func (b *tab) refresh() {
	b.t.Helper()
	b.run(`document.dispatchEvent(new Event("visibilitychange"))`)
}

func (b *tab) setScheme(scheme string) {
	b.t.Helper()
	media := emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}
	if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, media); err != nil {
		b.t.Fatal(err)
	}
}

func (b *tab) paste() {
	b.t.Helper()
	key := input.DispatchKeyEventParams{Type: input.DispatchKeyEventTypeKeyDown, Commands: []string{"paste"}}
	if _, err := chromedp.Call(b.ctx, input.DispatchKeyEvent, key); err != nil {
		b.t.Fatal(err)
	}
}

// proxy serves a store's page under a sub-path, as a reverse proxy would.
type proxy struct {
	address string
	down    atomic.Bool
}

func startProxy(t *testing.T, store Store) *proxy {
	t.Helper()
	p, page := &proxy{}, http.StripPrefix(subPath, Handler(store, testOptions))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if p.down.Load() {
			http.Error(w, "Bad Gateway", http.StatusBadGateway)
			return
		}
		page.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	p.address = server.URL + subPath + "/"
	return p
}
