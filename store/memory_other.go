//go:build !linux

package store

func releaseMemory() {}
