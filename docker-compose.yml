# docker compose run --rm sync            one run
# docker compose run --rm sync status     any other command
# docker compose run --rm sync report report.html    lands in /app/data; docs/operating.md says how to get it out
# docker compose up -d                    the schedule
name: skywatch

x-skywatch: &skywatch
  build: .
  env_file:
    - path: .env
      required: false
  environment:
    # These beat .env, so that nothing lands outside the volume.
    DB_PATH: /app/data/skywatch.duckdb
    BLOB_STORAGE_PATH: /app/data/blobs
    METRICS_HOST: 0.0.0.0
    METRICS_PORT: "4001"
  volumes:
    - data:/app/data
    # - ./lists.json:/app/lists.json:ro
    # - ./tracked-labels.json:/app/tracked-labels.json:ro
    # - ./rules:/app/rules:ro
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: "3" }

services:
  sync:
    <<: *skywatch
    command: [sync]
    deploy:
      replicas: 0 # for "run" only; "up" leaves it out

  schedule:
    <<: *skywatch
    command: [schedule]
    restart: unless-stopped
    ports: ["127.0.0.1:4001:4001"]
    healthcheck:
      test: [CMD, skywatch, status, --max-age, 30m] # raise this if SCHEDULE is sparser
      interval: 1m
      timeout: 20s
      start_period: 5m

volumes:
  data:
