//go:build !amd64 || noasm

package kernel

func assemblyTables() []*Table { return nil }
