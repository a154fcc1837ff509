// Generate writes the Grafana dashboards into the directory that it is given.
package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"path/filepath"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: generate DIRECTORY")
	}
	files, err := render()
	if err != nil {
		log.Fatal(err)
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(os.Args[1], name), content, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// render returns each dashboard's JSON by file name.
func render() (map[string][]byte, error) {
	boards := []board{electricity(), gasWaterHeat(), building(), health()}
	files := make(map[string][]byte)
	for _, b := range boards {
		built, err := b.build(boards)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", b.name, err)
		}
		var text bytes.Buffer
		encoder := json.NewEncoder(&text)
		encoder.SetIndent("", "  ")
		if err := encoder.Encode(built); err != nil {
			return nil, fmt.Errorf("%s: %w", b.name, err)
		}
		files[b.name+".json"] = text.Bytes()
	}
	return files, nil
}
