package status

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"io/fs"
	"net/http"
	"path"
	"time"

	"github.com/smartmeter-exporter/smartmeter_exporter/dashboards"
)

const downloadsPath = "dashboards/"

// contentType does not ask the system, whose table is large and, on Windows,
// may call a script plain text.
func contentType(name string) string {
	switch path.Ext(name) {
	case ".css":
		return "text/css; charset=utf-8"
	case ".js":
		return "text/javascript; charset=utf-8"
	case ".svg":
		return "image/svg+xml"
	case ".json":
		return "application/json"
	default:
		return "text/plain; charset=utf-8"
	}
}

// serveFile never lists a directory or redirects, which would lose a reverse
// proxy's sub-path.
func serveFile(w http.ResponseWriter, r *http.Request, files fs.FS, name string) {
	content, err := fs.ReadFile(files, name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", contentType(name))
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("ETag", fmt.Sprintf(`"%08x"`, crc32.ChecksumIEEE(content)))
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}

type link struct {
	Text, URL string
}

func downloads(pattern string) []link {
	names, _ := fs.Glob(dashboards.Files(), pattern) // Only a malformed pattern fails.
	links := make([]link, len(names))
	for i, name := range names {
		links[i] = link{path.Base(name), downloadsPath + name}
	}
	return links
}
