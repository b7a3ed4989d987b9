//go:build !linux

package store

func releaseMemory() {}

func freeAtOnce() bool { return false }
