// Package kernels says which tables of package kernel there are, whether or not this CPU and build have them.
package kernels

import "slices"

// Names are the names of all the tables.
var Names = []string{"avx512", "avx2", "neon", "go"}

// Known reports whether some CPU and build have a table of that name.
func Known(name string) bool { return slices.Contains(Names, name) }
