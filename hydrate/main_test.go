package hydrate_test

import (
	"testing"

	kit "skywatch/testkit"
)

func TestMain(m *testing.M) { kit.Main(m) }
