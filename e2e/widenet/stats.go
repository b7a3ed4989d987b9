package main

import (
	"net/http"
	"strconv"
)

// subject is the truth about what a label is on.
type subject struct {
	URI    string `json:"uri"`
	Exists bool   `json:"exists"`
}

// stats serves the tally, and at /newest?labels=N the subjects of the history's last N labels.
func stats(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path != "/newest" {
		reply(w, http.StatusOK, tally.report())
		return
	}
	labels, err := strconv.ParseUint(r.FormValue("labels"), 10, 64)
	if err != nil {
		reply(w, http.StatusBadRequest, object{
			"error": "InvalidRequest", "message": "give a number, as in /newest?labels=1000",
		})
		return
	}
	reply(w, http.StatusOK, newestSubjects(labels))
}

// newestSubjects leaves out those on dead hosts, which no client can settle.
func newestSubjects(labels uint64) []subject {
	subjects, seen := []subject{}, map[string]bool{}
	for n := *history - min(labels, *history); n < *history; n++ {
		uri, author := unsigned(n).URI, post(n).author()
		if seen[uri] || refusesConnections(author.host()) || neverAnswers(author.host()) {
			continue
		}
		seen[uri] = true
		exists := author.status() == ""
		if isOnPost(n) {
			exists = post(n).exists()
		}
		subjects = append(subjects, subject{uri, exists})
	}
	return subjects
}
