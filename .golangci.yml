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
    # Imports point one way: cmd; sync and scan; the runner; the stages; fetch, hashing and store; internal and sql.
    # Tests may make whole runs.
    depguard:
      rules:
        leaves:
          list-mode: lax
          files: ["**/fetch/**", "**/hashing/**", "**/internal/**", "**/sql/**", "!**/testkit/**", "!**/runner/**", "!**/fetch/service/**"]
          allow: [skywatch/internal, skywatch/hashing/]
          deny: [{ pkg: skywatch, desc: "fetch, hashing and internal import only internal" }]
        service:
          list-mode: lax
          files: ["**/fetch/service/**"]
          allow: [skywatch/fetch, skywatch/internal]
          deny: [{ pkg: skywatch, desc: "fetch/service imports only fetch and internal" }]
        store:
          list-mode: lax
          files: ["**/store/**"]
          allow: [skywatch/internal, skywatch/sql, skywatch/store]
          deny: [{ pkg: skywatch, desc: "store imports only internal and sql" }]
        middle:
          files: ["**/moderate/**", "**/dataset/**", "**/monitor/**", "!$test"]
          deny:
            - { pkg: skywatch/sync, desc: "runs import the rest, not the other way round" }
            - { pkg: skywatch/scan, desc: "runs import the rest, not the other way round" }
            - { pkg: skywatch/upkeep, desc: "runs import the rest, not the other way round" }
            - { pkg: skywatch/internal/runner, desc: "runs import the rest, not the other way round" }
        rules:
          list-mode: lax
          files: ["**/moderate/rules/**", "!$test"]
          allow: [skywatch/hashing, skywatch/internal/config, skywatch/internal/jsregex, skywatch/internal/model, skywatch/internal/text]
          deny: [{ pkg: skywatch, desc: "rules match values, and know neither the database nor the network" }]
        stages:
          list-mode: lax
          files: ["**/sync/drain/**", "**/sync/hydrate/**", "!$test"]
          allow: [skywatch/fetch, skywatch/hashing, skywatch/internal/config, skywatch/internal/model, skywatch/internal/run$, skywatch/internal/text, skywatch/store/blob]
          deny: [{ pkg: skywatch, desc: "a stage takes values, and knows neither the database nor another stage" }]
        runs:
          files: ["**/scan/**", "**/upkeep/**", "**/runner/**", "!$test"]
          deny: [{ pkg: skywatch/sync$, desc: "only cmd imports sync" }]
        no-io:
          files: ["**/hashing/**", "!$test"]
          deny:
            - { pkg: os, desc: "hashing does no I/O" }
            - { pkg: net, desc: "hashing does no I/O" }
        decisions:
          list-mode: strict
          files: ["**/moderate/decide/**", "!$test"]
          allow: [cmp, fmt, slices, strings, time, github.com/bluesky-social/indigo/atproto/syntax, skywatch/internal/model, skywatch/internal/text, skywatch/moderate/rules]
        no-test-code:
          files: ["!$test", "!**/testkit/**"]
          deny: [{ pkg: skywatch/testkit, desc: "for tests only" }]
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
