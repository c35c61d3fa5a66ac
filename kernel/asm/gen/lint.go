//go:build ruleguard

package main

// The linter loads scripts/lint/rules.go from within this module, so go.mod must keep what that file imports.
import _ "github.com/quasilyte/go-ruleguard/dsl"
