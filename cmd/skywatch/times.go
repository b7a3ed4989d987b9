package main

import (
	"cmp"
	"time"

	"skywatch/internal/config"
	"skywatch/internal/model"
)

// parseMoment reads a date, a time, or a duration before now. An empty value is the zero time.
func parseMoment(flag, value string) (time.Time, error) {
	if value == "" {
		return time.Time{}, nil
	}
	if ago, err := config.ParseDuration(value); err == nil {
		return model.Now().Add(-ago), nil
	}
	if moment := model.ParseTime(value); moment.Unix() > 0 {
		return moment, nil
	}
	return time.Time{}, config.Errorf("%s %s: use a time ago such as 10m or 30d, "+
		"or a UTC date such as 2026-01-02 or 2026-01-02T15:04", flag, value)
}

// parseAge reads a length of time. An empty value is zero.
func parseAge(flag, value string) (time.Duration, error) {
	age, err := config.ParseDuration(cmp.Or(value, "0"))
	if err != nil || age < 0 {
		return 0, config.Errorf("%s %s: give a time with its unit, such as 15m or 14d", flag, value)
	}
	return age, nil
}
