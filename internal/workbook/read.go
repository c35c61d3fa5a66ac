// Package workbook reads and writes the cells of .xlsx files.
//
// It writes with excelize. It reads with archive/zip and encoding/xml, a row at a time, because excelize holds the
// unpacked file in memory, gives its rows without their types, and ends quietly at a wrong checksum or broken XML.
package workbook

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"path"
	"strings"
)

// Book is an open workbook.
type Book struct {
	// Tabs are its sheets, in order.
	Tabs []Tab

	parts    map[string]*zip.File
	maxBytes int64
	// sharedTexts are the texts that cells refer to by number.
	sharedTexts []string
	// styleKinds says, for each style, what a number in that style stands for.
	styleKinds []Kind
	// from1904 says that dates count from 1904, and not from 1900.
	from1904 bool
	// recalculates says that the writer has asked for all formulas to be computed when the file is next opened.
	recalculates bool
}

// Tab is one of a workbook's sheets.
type Tab struct {
	Name   string
	Hidden bool
	// part is where its cells are. A chart has none.
	part string
}

// HasCells is false for a sheet that is only a chart or a dialog.
func (t Tab) HasCells() bool { return t.part != "" }

// Open reads all of a workbook but its cells. What is read from it may take up to maxBytes of memory.
func Open(data []byte, maxBytes int64) (*Book, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	b := &Book{parts: map[string]*zip.File{}, maxBytes: maxBytes}
	for _, part := range archive.File {
		b.parts[partKey(part.Name)] = part
	}
	top, err := b.readLinks("")
	if err != nil {
		return nil, err
	}
	index := top.ofType("officeDocument")
	if !strings.HasSuffix(index, ".xml") {
		return nil, errNotWorkbook
	}
	links, err := b.readLinks(index)
	if err != nil {
		return nil, err
	}
	if err := b.readIndex(index, links); err != nil {
		return nil, err
	}
	if err := b.readStyles(links.ofType("styles")); err != nil {
		return nil, err
	}
	return b, b.readSharedTexts(links.ofType("sharedStrings"))
}

var errNotWorkbook = errors.New("this is an Office file, but not an .xlsx workbook; save it as .xlsx or CSV")

// readIndex reads the part that lists the sheets.
func (b *Book) readIndex(part string, links links) error {
	var index struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			Link  string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := b.decode(part, &index); err != nil {
		return err
	}
	if len(index.Sheets) == 0 {
		return errNotWorkbook
	}
	b.from1904 = index.Properties.From1904
	b.recalculates = index.Calculation.OnLoad
	byID := map[string]link{}
	for _, link := range links {
		byID[link.ID] = link
	}
	for _, sheet := range index.Sheets {
		tab := Tab{Name: sheet.Name, Hidden: sheet.State != "" && sheet.State != "visible"}
		link, found := byID[sheet.Link]
		if !found && !tab.Hidden {
			return damaged(fmt.Errorf("the sheet %q is missing", sheet.Name))
		}
		if path.Base(link.Type) == "worksheet" {
			tab.part = link.Target
		}
		b.Tabs = append(b.Tabs, tab)
	}
	return nil
}

// link leads from one part of the archive to another. The standard calls it a relationship.
type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

type links []link

// readLinks returns the links from a part, or from the archive itself for "".
func (b *Book) readLinks(from string) (links, error) {
	var list struct {
		Links links `xml:"Relationship"`
	}
	folder, name := path.Split(from)
	if err := b.decode(folder+"_rels/"+name+".rels", &list); err != nil {
		return nil, err
	}
	for k, link := range list.Links {
		if !strings.HasPrefix(link.Target, "/") {
			list.Links[k].Target = path.Join(folder, link.Target)
		}
	}
	return list.Links, nil
}

// ofType returns the first target of that type, or "".
func (l links) ofType(name string) string {
	for _, link := range l {
		if path.Base(link.Type) == name {
			return link.Target
		}
	}
	return ""
}

func (b *Book) readSharedTexts(part string) error {
	if part == "" {
		return nil
	}
	if err := b.scanTags(part, func([]byte) error { return nil }); err != nil {
		return err
	}
	elements, err := b.openElements(part)
	if err != nil {
		return err
	}
	// The texts may take half of the memory, and the costs the rest.
	room := b.maxBytes / 2
	for {
		element, err := elements.find("si")
		if element == nil {
			return err
		}
		text, err := elements.richText()
		if err != nil {
			return err
		}
		const overheadBytes = 48 // a string's header, in a list that grows by copying
		room -= int64(len(text)) + overheadBytes
		if room < 0 {
			return b.tooLarge("the workbook's texts")
		}
		b.sharedTexts = append(b.sharedTexts, text)
	}
}

func damaged(cause error) error { return fmt.Errorf("the workbook is damaged: %w", cause) }

func (b *Book) tooLarge(what string) error {
	return fmt.Errorf("%s would not fit in the limit of %d MiB of memory; save the sheet as CSV", what, b.maxBytes>>20)
}
