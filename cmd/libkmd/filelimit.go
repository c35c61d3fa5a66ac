//go:build unix

package main

// Go raises the process's soft limit on open files as it starts. In a library that limit is the
// caller's, and its children inherit it, so this file puts it back.

/*
#include <sys/resource.h>

static struct rlimit callers_limit;
static int limit_is_saved;

// The priority runs this before the constructor that starts Go, which has none.
__attribute__((constructor(101))) static void save_file_limit(void) {
	limit_is_saved = getrlimit(RLIMIT_NOFILE, &callers_limit) == 0;
}

static void restore_file_limit(void) {
	if (limit_is_saved) setrlimit(RLIMIT_NOFILE, &callers_limit);
}
*/
import "C"

// Package syscall raises the limit in its own init, which runs before this one.
func init() { C.restore_file_limit() }
