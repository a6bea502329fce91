version: "2"
run:
  build-tags: [slow]
linters:
  default: standard
  enable:
    - bodyclose
    - containedctx
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - noctx
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    depguard:
      rules:
        gadgets:
          # Several gadgets of gnark v0.14 are unsound, and zkuc's own are checked by internal/determine.
          deny:
            - pkg: github.com/consensys/gnark/std
              desc: use internal/gates
        secrets:
          files: ["**/unlearn/*.go", "**/backends/**/*.go", "!$test"]
          deny:
            - pkg: math/rand
              desc: secrets come from crypto/rand
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
