VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
NAME := skywatch-$(VERSION)-$(shell go env GOOS)-$(shell go env GOARCH)

# An archive for this platform. DuckDB is linked in, so the binary needs only the C and C++ runtimes.
.PHONY: dist
dist:
	rm -rf dist/$(NAME)
	mkdir -p dist/$(NAME)
	CGO_ENABLED=1 go build -trimpath -ldflags "-s -w -X skywatch/internal/build.release=$(VERSION)" -o dist/$(NAME)/skywatch ./cmd/skywatch
	cp -R README.md .env.example crontab docs examples dist/$(NAME)/
	tar -C dist -czf dist/$(NAME).tar.gz $(NAME)
