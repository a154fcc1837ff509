package keyfile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// Limits on an archive.
const (
	maxMembers  = 1000
	maxUnpacked = 64 << 20
)

var errDamaged = errors.New("this workbook or zip archive is damaged or cut short: fetch it again, or " + saveAs)

func openArchive(content []byte, password string) ([]Table, error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, errDamaged
	}
	if err := checkArchive(archive); err != nil {
		return nil, err
	}
	var lists []*zip.File
	for _, member := range archive.File {
		switch name := strings.ToLower(member.Name); {
		case name == "xl/workbook.xml":
			return readWorkbook(archive)
		case name == "content.xml":
			return nil, errors.New("this is an OpenDocument file (.ods), which cannot be read: " + saveAs)
		case name == "word/document.xml":
			return nil, errors.New("this is a Word document: copy its table into a spreadsheet, and " + saveAs)
		case !strings.HasPrefix(name, "__macosx/") && slices.Contains([]string{".kem", ".kem2", ".xml", ".csv"}, path.Ext(name)):
			lists = append(lists, member)
		}
	}
	if len(lists) != 1 {
		return nil, fmt.Errorf("this archive holds %d KEM, XML or CSV files: unpack it, and name the one with the keys", len(lists))
	}
	if content, err = unpack(lists[0]); err != nil {
		return nil, err
	}
	return openSingle(content, password)
}

// checkArchive goes by the announced sizes, which package zip holds each member to.
func checkArchive(archive *zip.Reader) error {
	const encrypted = 1
	var size uint64
	for _, member := range archive.File {
		if member.Flags&encrypted != 0 {
			return errors.New("this zip archive has a password of its own: unpack it, and name the file in it")
		}
		size += min(member.UncompressedSize64, maxUnpacked+1)
	}
	if size > maxUnpacked || len(archive.File) > maxMembers {
		return fmt.Errorf("this archive unpacks to more than %d MiB or %d files: save the list as CSV", maxUnpacked>>20, maxMembers)
	}
	return nil
}

func unpack(member *zip.File) ([]byte, error) {
	opened, err := member.Open()
	if err != nil {
		return nil, errDamaged
	}
	defer opened.Close()
	content, err := io.ReadAll(opened)
	if err != nil {
		return nil, errDamaged
	}
	return content, nil
}
