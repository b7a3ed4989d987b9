package sync_test

import (
	"testing"

	kit "skywatch/internal/testkit"
)

func TestMain(m *testing.M) { kit.Main(m) }
