package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func loadFile(t *testing.T, content string, sources Sources) (*Settings, error) {
	t.Helper()
	sources.EnvFile = filepath.Join(t.TempDir(), ".env")
	if err := os.WriteFile(sources.EnvFile, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(sources)
}

func TestFlagBeatsEnvironmentBeatsFile(t *testing.T) {
	s, err := loadFile(t, "MAX_LABELS=1\nMAX_DURATION=1s\nLOCK_WAIT=1s\nS3_REGION=\nWSS_URL=file.test", Sources{
		Environ: []string{"MAX_LABELS=2", "MAX_DURATION=2s", "LOCK_WAIT="},
		Flags:   map[string]string{"MAX_LABELS": "3", "LABELER": "flag.test"},
	})
	if err != nil {
		t.Fatal(err)
	}
	if s.MaxLabels != 3 || s.MaxDuration != 2*time.Second || s.LockWait != time.Second || s.S3Region != "us-east-1" ||
		len(s.StreamURLs) != 0 || len(s.Labelers) != 1 {
		t.Errorf("got %+v", s)
	}
}

func TestEverySettingIsDocumented(t *testing.T) {
	for path, form := range map[string]string{"../../.env.example": "NAME=DEFAULT\n", "../../docs/settings.md": "`NAME`"} {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, def := range Definitions() {
			if want := strings.NewReplacer("NAME", def.Name, "DEFAULT", def.Default).Replace(form); !strings.Contains(string(content), want) {
				t.Errorf("%s lacks %q", path, want)
			}
		}
	}
}
