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

// ask waits for the user's answer. It is empty if they interrupt.
func (a *app) ask(question string) string {
	fmt.Fprint(os.Stderr, question+" ")
	answers := make(chan string, 1)
	go func() {
		answer, _ := bufio.NewReader(os.Stdin).ReadString('\n')
		answers <- strings.TrimSpace(answer)
	}()
	select {
	case answer := <-answers:
		return answer
	case <-a.ctx.Done():
		return ""
	}
}

func (a *app) confirms(question string) bool {
	yes, _ := config.ParseBool(a.ask(question + " [y/N]"))
	return yes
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
