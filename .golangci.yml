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
    # Imports point one way: cmd; wire and screen; sync, scan, upkeep and dataset; moderate; job and hydrate; fetch,
    # hashing and store; internal and sql. Tests may make whole runs.
    depguard:
      rules:
        leaves:
          list-mode: lax
          files: ["**/internal/**", "**/sql/**", "!$test"]
          allow: [skywatch/internal]
          deny: [{ pkg: skywatch, desc: "a leaf imports only other leaves" }]
        fetch:
          list-mode: lax
          files: ["**/fetch/**", "!$test"]
          allow: [skywatch/fetch, skywatch/internal]
          deny: [{ pkg: skywatch, desc: "fetch imports only leaves" }]
        hashing:
          list-mode: lax
          files: ["**/hashing/**", "!$test"]
          allow: [skywatch/hashing, skywatch/internal]
          deny: [{ pkg: skywatch, desc: "hashing imports only leaves" }]
        store:
          list-mode: lax
          files: ["**/store/**", "!$test"]
          allow: [skywatch/internal, skywatch/sql, skywatch/store]
          deny: [{ pkg: skywatch, desc: "store imports only leaves" }]
        monitor:
          list-mode: lax
          files: ["**/monitor/**", "!$test"]
          allow: [skywatch/internal, skywatch/store]
          deny: [{ pkg: skywatch, desc: "monitor reads the database, and makes no run" }]
        job:
          list-mode: lax
          files: ["**/job/**", "!$test"]
          allow: [skywatch/internal, skywatch/monitor, skywatch/store]
          deny: [{ pkg: skywatch, desc: "a job knows no rule and no server" }]
        stages:
          list-mode: lax
          files: ["**/sync/drain/**", "**/hydrate/**", "!$test"]
          allow: [skywatch/fetch, skywatch/hashing, skywatch/internal, skywatch/store/blob]
          deny: [{ pkg: skywatch, desc: "a stage takes values, and knows neither the database nor another stage" }]
        rules:
          list-mode: lax
          files: ["**/moderate/rules/**", "!$test"]
          allow: [skywatch/hashing, skywatch/internal]
          deny: [{ pkg: skywatch, desc: "rules match values, and know neither the database nor the network" }]
        outbox:
          list-mode: lax
          files: ["**/moderate/outbox/**", "!$test"]
          allow: [skywatch/fetch, skywatch/internal, skywatch/moderate/decide, skywatch/moderate/rules, skywatch/store]
          deny: [{ pkg: skywatch, desc: "the outbox sends what it is allowed, and plans nothing" }]
        moderate:
          list-mode: lax
          files: ["**/moderate/**", "!$test"]
          allow: [skywatch/fetch, skywatch/hashing, skywatch/internal, skywatch/job, skywatch/moderate, skywatch/store]
          deny: [{ pkg: skywatch, desc: "runs import moderate, not the other way round" }]
        runs:
          list-mode: lax
          files: ["**/sync/**", "**/scan/**", "**/upkeep/**", "**/dataset/**", "!$test"]
          allow: [skywatch/fetch, skywatch/hashing, skywatch/hydrate, skywatch/internal, skywatch/job, skywatch/moderate, skywatch/monitor, skywatch/store, skywatch/sync/drain]
          deny: [{ pkg: skywatch, desc: "only cmd and wire import a run" }]
        screen:
          list-mode: lax
          files: ["**/screen/**", "!$test"]
          allow: [skywatch/fetch$, skywatch/internal, skywatch/moderate/decide, skywatch/monitor]
          deny: [{ pkg: skywatch, desc: "screen shows values, and makes no run" }]
        no-io:
          files: ["**/hashing/**", "!$test"]
          deny:
            - { pkg: os, desc: "hashing does no I/O" }
            - { pkg: net, desc: "hashing does no I/O" }
        decisions:
          list-mode: strict
          files: ["**/moderate/decide/**", "!$test"]
          allow: [cmp, encoding/json, fmt, slices, strings, time, github.com/bluesky-social/indigo/atproto/syntax, skywatch/internal/model, skywatch/internal/text, skywatch/moderate/rules]
        no-test-code:
          files: ["**/cmd/**", "**/wire/**", "!$test"]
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
