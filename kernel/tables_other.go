//go:build !amd64 || noasm

package kernel

// assemblyTables lists none, as this build has no assembly.
func assemblyTables() []*Table { return nil }
