//go:build !(amd64 || (arm64 && go1.27)) || noasm

package kernel

// assemblyTables lists none, as this build has no assembly.
func assemblyTables() []*Table { return nil }
