// Package asm holds the generated assembly behind package kernel, which documents it, checks
// the CPU and is its only caller. The routines check nothing, and may change at any time.
package asm

//go:generate go run -C gen . -pkg asm -out ../kernels_amd64.s -stubs ../kernels_amd64.go
//go:generate go run -C gen . -neon ../kernels_arm64
