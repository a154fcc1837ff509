package status

import (
	"fmt"
	"html"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/collector"
	"github.com/smartmeter-exporter/smartmeter_exporter/dashboards"
	"github.com/smartmeter-exporter/smartmeter_exporter/meter"
)

var testOptions = Options{MetricsPath: "/metrics", Version: "1.2.3"}

func request(store Store, method, target string) *httptest.ResponseRecorder {
	response := httptest.NewRecorder()
	Handler(store, testOptions).ServeHTTP(response, httptest.NewRequest(method, target, nil))
	return response
}

func get(t *testing.T, store Store, target string) string {
	t.Helper()
	response := request(store, http.MethodGet, target)
	if response.Code != http.StatusOK {
		t.Fatalf("%s: status %d: %s", target, response.Code, response.Body)
	}
	return response.Body.String()
}

// textOf returns a page's words, with one space between them.
func textOf(page string) string {
	return strings.Join(strings.Fields(html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(page, " "))), " ")
}

func wantText(t *testing.T, page string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(textOf(page), textOf(html.EscapeString(phrase))) {
			t.Errorf("the page lacks %q:\n%s", phrase, textOf(page))
		}
	}
}

func captures(pattern, page string) []string {
	var found []string
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(page, -1) {
		found = append(found, html.UnescapeString(match[1]))
	}
	return found
}

func cardNames(page string) []string {
	return captures(`(?s)class="panel card".*?<h3>(.*?)</h3>`, page)
}

func TestPageShowsEverything(t *testing.T) {
	page := get(t, house(), "/")
	if got, want := cardNames(page), []string{"grid", "heat pump", "gas", "heat", "garden", "attic"}; !slices.Equal(got, want) {
		t.Errorf("cards %q, want %q", got, want)
	}
	wantText(t, page,
		"(4) Smart meter exporter", "6 meters 4 need attention Check 1 source Show as table 2 nearby",
		"grid OK Electricity Kaifa 1KFM0200012345", "18.565 kWh", "812 W", "Voltage 230.5 V 231.5 V 232.5 V", "Read 40 s ago", "Protocol DLMS",
		"heat pump Wrong key", meter.WrongKey.Cure(), "Silent", "Read 5 h ago", "Not heard yet", "The meter reports: low battery.",
		"the manufacturer's own format", "Bytes 1.2 M Frames 8200 Decrypted 4100", "Check the baud rate",
		"61070071 Water Diehl encrypted −58 dBm", `id: "00412233"`, "smartmeter_exporter 1.2.3")
}

func TestEmptyStates(t *testing.T) {
	wantText(t, get(t, &fakeStore{}, "/"), "Connect your first meter", "smartmeter_exporter scan")
	wantText(t, get(t, &fakeStore{sources: []collector.SourceStatus{{Name: "hall"}}}, "/"), "Waiting for the first meter")
	wantText(t, get(t, house(), "/?q=nothing"), "No meter matches", "No meter nearby matches")
	wantText(t, get(t, house(), "/?q=61070071"), "It has been heard, but is not exported")
	wantText(t, get(t, estate(10), "/?show=problems"), "No meter needs attention")
}

func TestSearch(t *testing.T) {
	for search, want := range map[string][]string{
		"GRID":           {"grid"},
		"kaifa":          {"grid"},
		"kfm":            {"grid"},
		"hall":           {"grid"},
		"heat":           {"heat pump", "heat"},
		"heat electric":  {"heat pump"},
		"wrong key":      {"heat pump"},
		"328769":         {"garden"},
		"1 KFM 02 0001":  {"grid"},
		"0 00 32 87 69 ": {"garden"},
		"000328769":      {"garden"},
		"gas water":      nil,
		".*":             nil,
	} {
		if got := cardNames(get(t, house(), "/?q="+url.QueryEscape(search))); !slices.Equal(got, want) {
			t.Errorf("%q finds %q, want %q", search, got, want)
		}
	}
	if got := parseQuery(url.Values{"q": {strings.Repeat("ü", 5000)}}).Search; got != strings.Repeat("ü", maxSearchLength) {
		t.Errorf("a long search is cut to %q", got)
	}
}

func TestManyMetersCostOnePage(t *testing.T) {
	store := estate(10_000)
	page := get(t, store, "/?view=cards")
	if store.readingsAsked != metersPerPage || len(page) > 100_000 {
		t.Errorf("read the values of %d meters for a page of %d bytes", store.readingsAsked, len(page))
	}
	wantText(t, page, "10 000 meters 10 need attention", "1–24 of 10 000")
	if got := cardNames(get(t, store, "/?view=cards&show=problems")); len(got) != 10 || got[0] != "flat 1000" {
		t.Errorf("meters with problems: %q", got)
	}
	for page, want := range map[string]string{"-3": "flat 1", "x": "flat 1", "2": "flat 25", "99999999999999999999": "flat 9985"} {
		if got := cardNames(get(t, store, "/?view=cards&page="+page))[0]; got != want {
			t.Errorf("page %s starts with %s, want %s", page, got, want)
		}
	}
}

func TestPagingVisitsEachMeterOnce(t *testing.T) {
	store := estate(60)
	store.meters = append(store.meters, healthy("cellar", "1", "water"))
	var got, want []string
	for flat := range 60 {
		want = append(want, fmt.Sprint("flat ", flat+1))
	}
	for next := []string{"./?q=flat&view=cards"}; next != nil; {
		page := get(t, store, next[0][1:])
		got, next = append(got, cardNames(page)...), captures(`rel="next" href="(.*?)"`, page)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestNeighboursArePagedStrongestFirst(t *testing.T) {
	store := &fakeStore{}
	for i := range neighboursPerPage + 1 {
		store.neighbours = append(store.neighbours, collector.Neighbour{Meter: meter.Identity{ID: fmt.Sprint(100 + i)}, Signal: -60, LastHeard: time.Now()})
	}
	store.neighbours[0].Signal = -100
	next := captures(`rel="next" href="\.(.*?)#nearby"`, get(t, store, "/"))
	if got := captures(`class="title"><b>(.*?)</b>`, get(t, store, next[0])); !slices.Equal(got, []string{"100"}) {
		t.Errorf("the second page has %q", got)
	}
}

func TestEveryLinkIsRelativeAndServed(t *testing.T) {
	page := get(t, house(), "/")
	links := captures(`(?:href|src|action)="(.*?)"`, page)
	for _, link := range links {
		address, err := url.Parse(link)
		switch {
		case err != nil || address.IsAbs() || strings.HasPrefix(link, "/"):
			t.Errorf("%s is not relative", link)
		case strings.HasPrefix(link, "#"):
			if !strings.Contains(page, `id="`+link[1:]+`"`) {
				t.Errorf("%s leads nowhere", link)
			}
		case link != "./metrics":
			get(t, house(), "/"+strings.TrimPrefix(link, "./"))
		}
	}
	for _, pattern := range []string{"grafana/*.json", "rules/*.yml"} {
		names, _ := fs.Glob(dashboards.Files(), pattern)
		if len(names) == 0 {
			t.Errorf("nothing matches %s", pattern)
		}
		for _, name := range names {
			want, _ := fs.ReadFile(dashboards.Files(), name)
			if !slices.Contains(links, "dashboards/"+name) || get(t, house(), "/dashboards/"+name) != string(want) {
				t.Errorf("%s cannot be downloaded", name)
			}
		}
	}
}

func TestMetricsLinkStaysOnThisServer(t *testing.T) {
	for path, want := range map[string]string{"/probe/all": "./probe/all", "//other.example": ".//other.example", "/a:b?c": "./a:b%3Fc"} {
		if got := newPage(&fakeStore{}, Options{MetricsPath: path}, query{}, time.Now()).MetricsURL; got != want {
			t.Errorf("%s is linked as %s, want %s", path, got, want)
		}
	}
}

func TestRoutes(t *testing.T) {
	for line, want := range map[string]int{
		"HEAD /": 200, "GET /index.html": 404, "GET /static/": 404, "GET /dashboards/": 404,
		"GET /dashboards/grafana": 404, "GET /templates/page.html": 404, "GET /static/../templates/page.html": 404,
	} {
		method, target, _ := strings.Cut(line, " ")
		response := request(house(), method, target)
		if policy := response.Header().Get("Content-Security-Policy"); response.Code != want || !strings.HasPrefix(policy, "default-src 'none'") {
			t.Errorf("%s: status %d, want %d; policy %q", line, response.Code, want, policy)
		}
	}
}

func TestUnchangedFileIsNotSentAgain(t *testing.T) {
	again, response := httptest.NewRequest(http.MethodGet, "/static/page.css", nil), httptest.NewRecorder()
	again.Header.Set("If-None-Match", request(house(), http.MethodGet, "/static/page.css").Header().Get("ETag"))
	Handler(house(), testOptions).ServeHTTP(response, again)
	if response.Code != http.StatusNotModified {
		t.Errorf("status %d", response.Code)
	}
}

const markup = `"'></title></pre></svg><img src=x onerror=alert(1)><script>alert(1)</script>{{.}}&amp;`

// FuzzTextStaysText holds that no text adds an element or an attribute.
func FuzzTextStaysText(f *testing.F) {
	for _, seed := range []string{markup, "`" + markup + "`", "\x00\xff\u202e", "javascript:alert(1)", "\" autofocus x=\""} {
		f.Add(seed)
	}
	skeleton := func(t *testing.T, text string) []string {
		page := get(t, hostile(text), "/") + get(t, &fakeStore{}, "/?q="+url.QueryEscape(text))
		page = regexp.MustCompile(`</?code>|"[^"]*"`).ReplaceAllString(page, "")
		return captures(`(<[^>]*>)`, page)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if got, want := skeleton(t, "x"+text), skeleton(t, "plain"); !slices.Equal(got, want) {
			t.Errorf("the page's markup changed:\n%s", got)
		}
	})
}

func BenchmarkPage(b *testing.B) {
	for _, meters := range []int{1, 10_000, 100_000} {
		b.Run(fmt.Sprint(meters, " meters"), func(b *testing.B) {
			handler := Handler(estate(meters), testOptions)
			b.ReportAllocs()
			for b.Loop() {
				handler.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/", nil))
			}
		})
	}
}
