version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, unconvert]
issues:
  max-same-issues: 0
  max-issues-per-linter: 0
