// Package fuzz holds the fuzz targets. go test runs their seeds, and make fuzz runs them at length.
package fuzz
