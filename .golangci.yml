version: "2"
linters:
  default: standard
  enable: [errorlint, gocritic, lll, misspell, unconvert]
  settings:
    gocritic:
      disable-all: true
      enabled-checks: [initClause, ruleguard]
      settings:
        ruleguard:
          rules: ${config-path}/scripts/lint/rules.go
          # Without this, rules that do not load would be passed over in silence.
          failOn: all
    lll:
      line-length: 120
issues:
  max-same-issues: 0
  max-issues-per-linter: 0
