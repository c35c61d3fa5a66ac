// Package version is the one place where kmd's version is written.
//
// The command and the Makefile read it here. The C header and the Python package must stand alone, so
// `make generate` copies it into them.
package version

// Number is the version, as MAJOR.MINOR.PATCH.
const Number = "0.3.0"
