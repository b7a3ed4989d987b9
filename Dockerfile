# The runtime image needs libstdc++, and a glibc no older than the build image's.
ARG BUILD_IMAGE=golang:1.26-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=devel
RUN CGO_ENABLED=1 go build -trimpath -ldflags "-s -w -X skywatch/internal/build.release=${VERSION}" -o /out/skywatch ./cmd/skywatch \
    && mkdir /out/data

FROM ${RUNTIME_IMAGE}
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/skywatch /usr/local/bin/
# A new named volume takes its owner from this folder, so it is writable on first use.
COPY --from=build --chown=10001:10001 /out/data /app/data
USER 10001:10001
WORKDIR /app
VOLUME /app/data
ENTRYPOINT ["skywatch"]
CMD ["sync"]
