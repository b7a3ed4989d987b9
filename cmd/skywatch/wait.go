package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"skywatch/fetch"
	"skywatch/internal/config"
	"skywatch/store"
)

// confirms waits for the user's yes or no.
func (a *app) confirms(question string) bool {
	fmt.Fprint(os.Stderr, question+" [y/N] ")
	answers := make(chan string, 1)
	go func() {
		answer, _ := bufio.NewReader(os.Stdin).ReadString('\n')
		answers <- strings.TrimSpace(answer)
	}()
	select {
	case answer := <-answers:
		yes, _ := config.ParseBool(answer)
		return yes
	case <-a.ctx.Done():
		return false
	}
}

// whenFree repeats work that finds the database busy, for as long as a run may take.
func (a *app) whenFree(work func() error) error {
	deadline := time.Now().Add(a.settings.MaxDuration)
	for tries := 0; ; tries++ {
		err := work()
		if !errors.Is(err, store.ErrBusy) || time.Now().After(deadline) || !fetch.Sleep(a.ctx, time.Second) {
			return err
		}
		if tries == 0 {
			a.log.Info("waiting for the run that is under way")
		}
	}
}
