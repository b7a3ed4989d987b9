package config

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
)

func loadFile(t *testing.T, content string, sources Sources) (*Settings, error) {
	t.Helper()
	sources.EnvFile = filepath.Join(t.TempDir(), ".env")
	if err := os.WriteFile(sources.EnvFile, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	s, err := Load(sources)
	if err == nil {
		s.EnvFile = "" // which differs from call to call
	}
	return s, err
}

func TestFlagBeatsEnvironmentBeatsFile(t *testing.T) {
	s, err := loadFile(t, "MAX_LABELS=1\nMAX_DURATION=1s\nLOCK_WAIT=1s\nS3_REGION=\nWSS_URL=file.test", Sources{
		Environ: []string{"MAX_LABELS=2", "MAX_DURATION=2s", "LOCK_WAIT="},
		Flags:   []Assignment{{"MAX_LABELS", "3"}, {"LABELER", "flag.test"}},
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

const cleanFile = `WSS_URL=wss://ozone.test/xrpc/com.atproto.label.subscribeLabels
LABELER=mod.test
CAPTURE_LABELS=scam,spam
HYDRATE_BLOBS=true
BLOB_STORAGE_TYPE=s3
S3_BUCKET=bucket
PDS=https://pds.test
PLC_URL=https://plc.test
BSKY_HANDLE=bot.test
BSKY_PASSWORD=pa$word#1
LOG_LEVEL=debug
`

const messyFile = `# As people write them
export WSS_URL = "https://Ozone.test:443/?cursor=5"  # ours
LABELER=@Mod.test,
CAPTURE_LABELS=spam, scam,
	HYDRATE_BLOBS=Yes # Set to true to download
BLOB_STORAGE_TYPE=S3 # 'local' or 's3'

S3_BUCKET='bucket'
PDS=pds.test/
PLC_ENDPOINT=https://plc.test
BSKY_HANDLE=@bot.test
BSKY_PASSWORD="pa$word#1" # secret
LOG_LEVEL=TRACE
MAX_LABELS= # the default
`

func TestSettingsAsPeopleWriteThem(t *testing.T) {
	want, err := loadFile(t, cleanFile, Sources{})
	if err != nil || want.Password != "pa$word#1" {
		t.Fatal(want, err)
	}
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(messyFile)
	var passedThrough []string // by docker run --env-file
	for line := range strings.Lines(strings.Replace(messyFile, "export WSS_URL ", "WSS_URL", 1)) {
		passedThrough = append(passedThrough, strings.TrimSpace(line))
	}
	for name, c := range map[string]struct {
		file    string
		environ []string
	}{
		"messy": {file: messyFile}, "BOM and CRLF": {file: "\ufeff" + strings.ReplaceAll(messyFile, "\n", "\r\n")},
		"UTF-16": {file: utf16}, "Docker": {environ: passedThrough},
	} {
		if got, err := loadFile(t, c.file, Sources{Environ: c.environ}); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %v\n got %+v\nwant %+v", name, err, got, want)
		}
	}
}

func TestWrongValuesNameTheirSettingAndNoSecret(t *testing.T) {
	for _, line := range []string{
		"MAX_LABELS=0", "MAX_LABELS=1,000", "MAX_DURATION=240", "RATE_LIMIT=-1", "RATE_LIMIT=NaN", "HYDRATE_BLOBS=maybe",
		"BLOB_STORAGE_TYPE=gcs", "LOG_LEVEL=loud", "WSS_URL=ftp://a.test", "WSS_URL=wss://user:hunter2@a.test", "LABELER=no_handle",
		"CAPTURE_LABELS=spam;scam", "SCHEDULE=often", "SCHEDULE=TZ=", "SCHEDULE=0 0 30 2 *", "METRICS_PORT=70000", "DB_PATH=a?b",
	} {
		name, _, _ := strings.Cut(line, "=")
		if _, err := loadFile(t, line, Sources{}); err == nil || !strings.HasPrefix(err.Error(), name) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: %v", line, err)
		}
	}
	if _, err := loadFile(t, "\nBSKY_PASSWORD hunter2", Sources{}); err == nil || !strings.Contains(err.Error(), "line 2") || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("a line without =: %v", err)
	}
}

func TestNotesOnNamesWithNoEffect(t *testing.T) {
	s, err := loadFile(t, "HYDRATE_BLOB=true\nmax_labels=5\nREDIS_URL=redis://:hunter2@x", Sources{Environ: []string{"PWD=/", "UID=0", "PATH=/", "DB_HOST=x"}})
	want := []string{
		"HYDRATE_BLOB is not a setting, and is ignored: did you mean HYDRATE_BLOBS?",
		"REDIS_URL is not needed: all state is in the database",
		"max_labels is not a setting, and is ignored: did you mean MAX_LABELS?",
	}
	if err != nil || !reflect.DeepEqual(s.Notes, want) {
		t.Errorf("got %q, %v", s.Notes, err)
	}
}

func TestAnEndpointWithTheBucketInItGetsANote(t *testing.T) {
	for endpoint, wantsNote := range map[string]bool{
		"https://host.test/archive": true, "https://host.test/s3/archive/": true, "https://archive.fra1.provider.test": true,
		"https://host.test": false, "https://host.test/my-archive": false, "https://archive.test": false,
	} {
		s, err := loadFile(t, "S3_BUCKET=archive\nS3_ENDPOINT="+endpoint, Sources{})
		if err != nil || (len(s.Notes) > 0) != wantsNote {
			t.Errorf("%s: got %q, %v", endpoint, s.Notes, err)
		}
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(messyFile)
	f.Add("SCHEDULE=CRON_TZ=UTC */5 1-3 * JAN *\nRATE_LIMIT=0.5\nMAX_DURATION=1h")
	f.Fuzz(func(t *testing.T, content string) {
		s, err := loadFile(t, content, Sources{})
		if _, explained := errors.AsType[*Error](err); err != nil {
			if !explained {
				t.Errorf("%v would not exit 2", err)
			}
			return
		}
		// A stream's URL is the key of its cursor, and is printed in the command that recovers it.
		for _, url := range s.StreamURLs {
			if again, err := ParseLabelStream(url); again != url {
				t.Errorf("%q reads back as %q, %v", url, again, err)
			}
		}
	})
}

func TestValuesAreTakenLiterally(t *testing.T) {
	for raw, want := range map[string]string{
		`$HOME${X}`: `$HOME${X}`, `"$HOME"`: `$HOME`, `'$A\'`: `$A\`, `"a\"\\\$"`: `a"\$`, `"C:\new\raw"`: `C:\new\raw`, `C:\new`: `C:\new`,
		`a#b`: `a#b`, `#a`: `#a`, `# note`: ``, `a # b # c`: `a`, `"a # b" # c`: `a # b`, `"open`: `"open`, `it's`: `it's`, `"a"b`: `"a"b`,
		`'"a"'`: `"a"`, `""`: ``, ` a b `: `a b`, `" a "`: ` a `, `a=b:c`: `a=b:c`, "a\u00a0#b": "a\u00a0#b",
	} {
		for _, line := range []string{"NAME=" + raw, EnvLine("NAME", want)} {
			got, err := parseEnvFile([]byte(line + "\nNEXT=\"x\""))
			if err != nil || !slices.Equal(got, []Assignment{{"NAME", want}, {"NEXT", "x"}}) {
				t.Errorf("%s gives %q, want %q: %v", line, got, want, err)
			}
		}
	}
}
