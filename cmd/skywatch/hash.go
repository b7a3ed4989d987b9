package main

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"strconv"

	"skywatch/hashing"
	"skywatch/internal/model"
)

type hashCommand struct {
	Files []string `arg:"" name:"file" help:"JPEG, PNG, WebP, GIF or AVIF files."`
}

// hashedFile is a line of hash --json. A hash that the file has not is null.
type hashedFile struct {
	File       string  `json:"file"`
	SHA256     string  `json:"sha256"`
	Phash      *string `json:"phash"`
	Ahash      *string `json:"ahash"`
	PDQ        *string `json:"pdq"`
	PDQQuality *int    `json:"pdq_quality"`
	Error      string  `json:"error,omitempty"`
}

// Run goes on after a bad file, and then exits 1.
func (c *hashCommand) Run(a *app) (failure error) {
	var rows [][]string
	for _, path := range c.Files {
		digest, hashes, err := a.hashFile(path)
		line := hashedFile{File: path, SHA256: digest}
		if a.ctx.Err() != nil {
			return a.ctx.Err()
		}
		if err != nil {
			a.log.Error(err.Error())
			failure, line.Error = exitStatus(exitFailed), err.Error()
		} else {
			line.Phash, line.Ahash = &hashes.Phash, &hashes.Ahash
		}
		quality := ""
		if hashes.PDQ != "" {
			line.PDQ, line.PDQQuality, quality = &hashes.PDQ, &hashes.PDQQuality, strconv.Itoa(hashes.PDQQuality)
		}
		if digest == "" {
			continue
		}
		if !a.screen.IsJSON {
			rows = append(rows, []string{path, hashes.Phash, hashes.Ahash, hashes.PDQ, quality, digest})
		} else if err := a.screen.JSON(line); err != nil {
			return err
		}
	}
	if len(rows) > 0 {
		if err := a.screen.Table([]string{"file", "phash", "ahash", "pdq", "pdq_quality", "sha256"}, rows); err != nil {
			return err
		}
	}
	return failure
}

// hashFile returns the SHA-256 of any file that it can read, even with an error.
func (a *app) hashFile(path string) (string, model.Hashes, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return "", model.Hashes{}, err
	}
	digest := sha256.Sum256(data)
	hashes, err := hashing.NewPool().Hash(a.ctx, data)
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return hex.EncodeToString(digest[:]), hashes, err
}
