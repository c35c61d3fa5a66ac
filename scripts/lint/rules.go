//go:build ruleguard

// Package lint holds the project's own rules, which golangci-lint runs through gocritic's ruleguard.
//
// Together with gocritic's initClause, which finds calls, sends, ++ and --, they leave a declaration with := as the
// only statement that the header of an if or a switch may hold.
package lint

import "github.com/quasilyte/go-ruleguard/dsl"

// assignmentInCondition looks at an assignment's parent, because no one pattern matches every chain of else-ifs.
func assignmentInCondition(m dsl.Matcher) {
	m.Match(
		`$*_ = $*_`,
		`$_ += $_`, `$_ -= $_`, `$_ *= $_`, `$_ /= $_`, `$_ %= $_`,
		`$_ &= $_`, `$_ |= $_`, `$_ ^= $_`, `$_ &^= $_`, `$_ <<= $_`, `$_ >>= $_`,
	).
		Where(m["$$"].Node.Parent().Is("IfStmt") || m["$$"].Node.Parent().Is("SwitchStmt")).
		Report(`side effect in a condition: put it on a line of its own`)
}

// sideEffectInTypeSwitch covers the one kind of header that initClause does not read.
func sideEffectInTypeSwitch(m dsl.Matcher) {
	m.Match(
		`switch $statement; $_.(type) { $*_ }`,
		`switch $statement; $_ := $_.(type) { $*_ }`,
	).
		Where(!m["statement"].Text.Matches(`^[\pL\pN_,\s]+:=`)).
		At(m["statement"]).
		Report(`side effect in a condition: put it on a line of its own`)
}
