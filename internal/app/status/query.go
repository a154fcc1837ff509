package status

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

const (
	metersPerPage     = 24
	rowsPerPage       = 100
	neighboursPerPage = 20
	// maxSearchLength, in characters, bounds the work of one request.
	maxSearchLength = 100
)

// query is what the address of the page asks for.
type query struct {
	Search       string
	OnlyProblems bool
	// View is cards, table, or empty to go by the number of meters. Sort names a column of the table.
	View, Sort string
	// page and nearbyPage count from 1; paginate corrects those out of range.
	page, nearbyPage int
}

func parseQuery(values url.Values) query {
	search := []rune(strings.TrimSpace(values.Get("q")))
	q := query{Search: string(search[:min(len(search), maxSearchLength)]), OnlyProblems: values.Get("show") == "problems"}
	if view := values.Get("view"); view == viewCards || view == viewTable {
		q.View = view
	}
	if sort := values.Get("sort"); slices.Contains(sortKeys[:], sort) {
		q.Sort = sort
	}
	q.page, _ = strconv.Atoi(values.Get("page"))
	q.nearbyPage, _ = strconv.Atoi(values.Get("nearby"))
	return q
}

// url is relative, so that it holds under any sub-path.
func (q query) url() string {
	values := url.Values{}
	if q.Search != "" {
		values.Set("q", q.Search)
	}
	if q.OnlyProblems {
		values.Set("show", "problems")
	}
	if q.View != "" {
		values.Set("view", q.View)
	}
	if q.Sort != "" {
		values.Set("sort", q.Sort)
	}
	if q.page > 1 {
		values.Set("page", strconv.Itoa(q.page))
	}
	if q.nearbyPage > 1 {
		values.Set("nearby", strconv.Itoa(q.nearbyPage))
	}
	return (&url.URL{Path: "./", RawQuery: values.Encode()}).String()
}

// pager says which part of a list is shown.
type pager struct {
	// First and Last count from 1.
	First, Last, Total int
	// Previous and Next are addresses; empty at the ends of the list.
	Previous, Next string
}

// paginate returns one page of a list in the given order. It overwrites the list.
func paginate[T any](all []T, compare func(a, b T) int, page, size int, address func(page int) string) ([]T, pager) {
	page = max(1, min(page, (len(all)+size-1)/size))
	p := pager{First: (page-1)*size + 1, Last: min(page*size, len(all)), Total: len(all)}
	if page > 1 {
		p.Previous = address(page - 1)
	}
	if p.Last < p.Total {
		p.Next = address(page + 1)
	}
	return firstInOrder(all, p.Last, compare)[p.First-1:], p
}

// firstInOrder spares the first page of an estate the sorting of all the others:
// what comes after n elements already seen costs one comparison.
func firstInOrder[T any](all []T, n int, compare func(a, b T) int) []T {
	kept, trimmed := all[:0], false
	for _, element := range all {
		if trimmed && compare(element, kept[n-1]) >= 0 {
			continue
		}
		if kept = append(kept, element); len(kept) == 2*n {
			slices.SortFunc(kept, compare)
			kept, trimmed = kept[:n], true
		}
	}
	slices.SortFunc(kept, compare)
	return kept[:n]
}

// compareNames puts "flat 9" before "Flat 10".
func compareNames(a, b string) int {
	for a != "" && b != "" {
		digitsA, digitsB := leadingDigits(a), leadingDigits(b)
		if digitsA == 0 || digitsB == 0 {
			if order := cmp.Compare(lowerASCII(a[0]), lowerASCII(b[0])); order != 0 {
				return order
			}
			a, b = a[1:], b[1:]
			continue
		}
		numberA, numberB := strings.TrimLeft(a[:digitsA], "0"), strings.TrimLeft(b[:digitsB], "0")
		if order := cmp.Or(cmp.Compare(len(numberA), len(numberB)), strings.Compare(numberA, numberB)); order != 0 {
			return order
		}
		a, b = a[digitsA:], b[digitsB:]
	}
	return cmp.Compare(len(a), len(b))
}

func leadingDigits(text string) int {
	n := 0
	for n < len(text) && '0' <= text[n] && text[n] <= '9' {
		n++
	}
	return n
}

func lowerASCII(c byte) byte {
	if 'A' <= c && c <= 'Z' {
		return c - 'A' + 'a'
	}
	return c
}
