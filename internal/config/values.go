package config

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/bluesky-social/indigo/atproto/syntax"
	"github.com/robfig/cron/v3"

	"skywatch/internal/model"
)

// defaultRate spends at most 2,850 of the 3,000 requests that a PDS allows in five minutes.
var defaultRate = Rate{PerSecond: 8.5, Burst: 300}

// defaultDirectoryRate is half of what Bluesky's own moderation service asks of the directory, which publishes no
// limit.
var defaultDirectoryRate = Rate{PerSecond: 50, Burst: 50}

// ParseBool accepts the usual ways to write yes and no.
func ParseBool(s string) (bool, error) {
	switch strings.ToLower(s) {
	case "true", "yes", "y", "on", "1":
		return true, nil
	case "false", "no", "n", "off", "0":
		return false, nil
	}
	return false, errors.New("use true or false")
}

func intIn(low, high int) func(string) (int, error) {
	return func(s string) (int, error) {
		n, err := strconv.Atoi(strings.ReplaceAll(s, "_", ""))
		if err != nil || n < low || n > high {
			return 0, fmt.Errorf("use a whole number from %d to %d, in digits only", low, high)
		}
		return n, nil
	}
}

// ParseDuration also takes days, as in 30d.
func ParseDuration(s string) (time.Duration, error) {
	s = strings.ToLower(strings.ReplaceAll(s, " ", ""))
	if days, err := strconv.ParseUint(strings.TrimSuffix(s, "d"), 10, 16); err == nil && strings.HasSuffix(s, "d") {
		return time.Duration(days) * 24 * time.Hour, nil
	}
	return time.ParseDuration(s)
}

func parseShare(s string) (float64, error) {
	number, isPercent := strings.CutSuffix(s, "%")
	share, err := strconv.ParseFloat(number, 64)
	if isPercent {
		share /= 100
	}
	if err != nil || math.IsNaN(share) || share < 0 || share > 1 {
		return 0, errors.New("use a share from 0 to 1, such as 0.001, or a percentage such as 0.1%")
	}
	return share, nil
}

func durationFrom(least time.Duration) func(string) (time.Duration, error) {
	return func(s string) (time.Duration, error) {
		d, err := ParseDuration(s)
		if err != nil || d < least {
			return 0, fmt.Errorf("use a time of at least %s with its unit, such as 30s or 4m", least)
		}
		return d, nil
	}
}

func parseRate(s string) (Rate, error) {
	perSecond, err := strconv.ParseFloat(s, 64)
	if err != nil || math.IsNaN(perSecond) || perSecond < 0 || perSecond > 1e6 {
		return Rate{}, errors.New("use requests a second, such as 5 or 0.5, or 0 for no limit")
	}
	return Rate{PerSecond: perSecond, Burst: int(math.Ceil(perSecond))}, nil
}

func parseLevel(s string) (slog.Level, error) {
	switch strings.ToLower(s) {
	case "trace", "debug":
		return slog.LevelDebug, nil
	case "info":
		return slog.LevelInfo, nil
	case "warn", "warning":
		return slog.LevelWarn, nil
	case "error", "fatal":
		return slog.LevelError, nil
	case "silent":
		return slog.LevelError + 1, nil
	}
	return 0, errors.New("use debug, info, warn, error or silent")
}

func oneOf(choices ...string) func(string) (string, error) {
	return func(s string) (string, error) {
		s = strings.ToLower(s)
		if !slices.Contains(choices, s) {
			return "", errors.New("use " + strings.Join(choices, " or "))
		}
		return s, nil
	}
}

// listOf parses entries separated by commas or spaces, dropping repeats.
func listOf[T comparable](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(s string) ([]T, error) {
		var list []T
		for _, entry := range strings.FieldsFunc(s, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
			item, err := parse(entry)
			if err != nil {
				return nil, err
			}
			if !slices.Contains(list, item) {
				list = append(list, item)
			}
		}
		return list, nil
	}
}

// ParseLabelValue accepts what Ozone accepts as a label.
func ParseLabelValue(s string) (string, error) {
	if s == "" || len(s) > 128 || strings.ContainsAny(s, `,;'"“”‘’`) || strings.ContainsFunc(s, unicode.IsSpace) {
		return "", errors.New("a label is up to 128 bytes without spaces, commas, semicolons or quotes")
	}
	return s, nil
}

func parseLabelValues(s string) ([]string, error) {
	values, err := listOf(ParseLabelValue)(s)
	slices.Sort(values)
	return values, err
}

func parsePath(s string) (string, error) {
	if rest, ok := strings.CutPrefix(s, "~/"); ok {
		home, err := os.UserHomeDir()
		return filepath.Join(home, rest), err
	}
	return filepath.Clean(s), nil
}

// Absolute is a path as messages give it: the reader may not know in which folder the run was made.
func Absolute(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

func parseDBPath(s string) (string, error) {
	if strings.Contains(s, "?") || strings.ContainsAny(filepath.Base(s), "#%") || strings.HasSuffix(s, "/") ||
		s == ":memory:" {
		return "", errors.New("use the path of a file, with no ? in it, and no # or % in the file's own name")
	}
	return parsePath(s)
}

var word = regexp.MustCompile(`^[\w.-]+$`)

func parseWord(s string) (string, error) {
	if !word.MatchString(s) {
		return "", errors.New("use only letters, digits, dots and hyphens")
	}
	return s, nil
}

func parseBucket(s string) (string, error) {
	return parseWord(strings.TrimSuffix(strings.TrimPrefix(s, "s3://"), "/"))
}

func parseSchedule(s string) (cron.Schedule, error) {
	const hint = `use five cron fields such as "*/5 * * * *", or "@every 90s"`
	if strings.Contains(s, "TZ=") && !strings.Contains(s, " ") { // the parser would panic
		return nil, errors.New(hint)
	}
	schedule, err := cron.NewParser(cron.SecondOptional | cron.Minute | cron.Hour | cron.Dom | cron.Month | cron.Dow | cron.Descriptor).Parse(s)
	if err != nil {
		return nil, errors.New(hint)
	}
	if schedule.Next(time.Now()).IsZero() {
		return nil, errors.New("that time never comes")
	}
	return schedule, nil
}

func parseListenHost(s string) (string, error) {
	if addr, err := netip.ParseAddr(strings.Trim(s, "[]")); err == nil {
		return addr.String(), nil
	}
	if !word.MatchString(s) {
		return "", errors.New("use an address such as 127.0.0.1, without a port")
	}
	return s, nil
}

// parseLogin takes a handle, a DID or an email address.
func parseLogin(s string) (string, error) {
	if _, err := model.ParseAccount(s); err != nil && strings.LastIndex(s, "@") > 0 {
		return s, nil
	}
	id, err := model.ParseAccount(s)
	return id.String(), err
}

func parseReportType(s string) (string, error) {
	lexicon, name, _ := strings.Cut(s, "#")
	if _, err := syntax.ParseNSID(lexicon); err != nil || !word.MatchString(name) {
		return "", errors.New("use a whole reason type, such as com.atproto.moderation.defs#reasonSpam")
	}
	return s, nil
}
