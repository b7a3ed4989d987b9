version: "2"

run:
  build-tags: [e2e]

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - gocritic
    - misspell
    - modernize
    - noctx
    - nolintlint
    - revive
    - rowserrcheck
    - sqlclosecheck
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    # Imports point one way: cmd, then sync, then the rest, then internal and sql. Each rule lists all that its
    # packages may import from this module.
    depguard:
      rules:
        leaves:
          list-mode: lax
          files: ["**/fetch/**", "**/hashing/**", "**/internal/**", "**/sql/**", "!**/testkit/**"]
          allow: [skywatch/internal]
          deny: [{ pkg: skywatch, desc: "fetch, hashing and internal import only internal" }]
        store:
          list-mode: lax
          files: ["**/store/**"]
          allow: [skywatch/internal, skywatch/sql, skywatch/store]
          deny: [{ pkg: skywatch, desc: "store imports only internal and sql" }]
        middle:
          files: ["**/moderate/**", "**/dataset/**", "**/monitor/**"]
          deny: [{ pkg: skywatch/sync, desc: "sync imports the rest, not the other way round" }]
        no-io:
          files: ["**/hashing/**", "!$test"]
          deny:
            - { pkg: os, desc: "hashing does no I/O" }
            - { pkg: net, desc: "hashing does no I/O" }
        no-test-code:
          files: ["!$test"]
          deny: [{ pkg: skywatch/internal/testkit, desc: "for tests only" }]
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [skywatch]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
