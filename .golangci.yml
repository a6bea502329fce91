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
    - forbidigo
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
    forbidigo:
      forbid:
        - pattern: '\.InnerProduct$'
          msg: gnark-crypto's reads beyond its lists; use field.Dot
    depguard:
      rules:
        # The layers. In each, an allowed prefix is an exception to the denied one. Tests may reach up.
        leaves:
          files:
            - "${config-path}/internal/**"
            - "!${config-path}/internal/testkit/**"
            - "!${config-path}/internal/backend/backendtest/**"
            - "!$test"
          list-mode: lax
          allow: [github.com/zkuc/zkuc/internal/, github.com/zkuc/zkuc/ir$]
          deny:
            - pkg: github.com/zkuc/zkuc/
              desc: a leaf imports no layer above ir; move the package under its owner
        ir:
          files: ["${config-path}/ir/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/zkuc/zkuc/internal/field$
            - github.com/zkuc/zkuc/internal/poseidon$
            - github.com/zkuc/zkuc/ir/internal/
          deny:
            - pkg: github.com/zkuc/zkuc/
              desc: the IR knows no proof system and no machine learning
        frontend:
          files: ["${config-path}/frontend/**", "!$test"]
          list-mode: lax
          allow: [github.com/zkuc/zkuc/internal/, github.com/zkuc/zkuc/ir$]
          deny:
            - pkg: github.com/zkuc/zkuc/
              desc: the frontend stands on ir alone
        models:
          files: ["${config-path}/models/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/zkuc/zkuc/frontend$
            - github.com/zkuc/zkuc/internal/
            - github.com/zkuc/zkuc/ir$
            - github.com/zkuc/zkuc/models
          deny:
            - pkg: github.com/zkuc/zkuc/
              desc: models stands on the frontend and ir
        backends:
          files: ["${config-path}/backends/**", "!$test"]
          list-mode: lax
          allow: [github.com/zkuc/zkuc/backends, github.com/zkuc/zkuc/internal/, github.com/zkuc/zkuc/ir$]
          deny:
            - pkg: github.com/zkuc/zkuc/
              desc: a back end only reads the IR
        golden:
          files: ["${config-path}/golden/**", "!$test"]
          deny:
            - pkg: github.com/zkuc/zkuc/cmd/
              desc: the reference stands below the command
            - pkg: github.com/zkuc/zkuc/unlearn
              desc: the reference stands below the protocol
        unlearn:
          files: ["${config-path}/unlearn/**", "!$test"]
          deny:
            - pkg: github.com/zkuc/zkuc/cmd/
              desc: the protocol is a library, and stands below the command
        targets:
          files:
            - $all
            - "!$test"
            - "!${config-path}/backends/**"
            - "!${config-path}/examples/**"
            # The yardstick of the benchmarks is Groth16 itself.
            - "!${config-path}/internal/testkit/fashion/**"
            # The released signature of DevKeys names gnark.Options.
            - "!${config-path}/unlearn/devkeys.go"
            # Ledger version 2 is defined on this one proof system.
            - "!${config-path}/unlearn/internal/keyless/**"
          deny:
            - pkg: github.com/consensys/gnark$
              desc: only backends/ knows a proof system
            - pkg: github.com/consensys/gnark/
              desc: only backends/ knows a proof system
            - pkg: github.com/zkuc/zkuc/backends/
              desc: go through internal/backend, and the table of targets in package backends
        audit:
          # What an audit is built from. It must be able to run in a browser.
          files:
            - "${config-path}/unlearn/internal/{audit,ledger,receipt,scheme,round}/**"
            - "${config-path}/unlearn/browser/internal/**"
            - "${config-path}/unlearn/internal/keyed/*.go"
            - "${config-path}/unlearn/internal/keyless/*.go"
            - "!$test"
          deny:
            - pkg: database/sql
              desc: an audit needs no database
            - pkg: filippo.io/age
              desc: an audit opens no sealed message
            - pkg: github.com/gofrs/flock
              desc: an audit locks no file
            - pkg: github.com/jackc/
              desc: an audit needs no database
            - pkg: github.com/riverqueue/
              desc: an audit needs no queue
            - pkg: github.com/zkuc/zkuc/unlearn/internal/cluster
              desc: it brings in the queue and the database
            - pkg: github.com/zkuc/zkuc/unlearn/internal/keyed/prover
              desc: an audit proves nothing
            - pkg: github.com/zkuc/zkuc/unlearn/internal/keyless/prover
              desc: an audit proves nothing
            - pkg: github.com/zkuc/zkuc/unlearn/internal/sealed
              desc: it brings in age
        gadgets:
          # Several gadgets of gnark v0.14 are unsound, and zkuc's own are checked by package determine.
          deny:
            - pkg: github.com/consensys/gnark/std
              desc: use package gates
        secrets:
          files: ["${config-path}/unlearn/**", "${config-path}/backends/**", "!$test"]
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
