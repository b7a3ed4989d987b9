package fakenet

import (
	"fmt"
	"strings"
	"time"

	"github.com/bluesky-social/indigo/atproto/atcrypto"
)

type keyEntry struct {
	key atcrypto.PublicKey
	at  time.Time
}

// ChangeKey makes the labeler sign with a new key. The directory learns of it only on announce.
func (l *Labeler) ChangeKey() (announce func()) {
	key, err := atcrypto.GeneratePrivateKeyP256()
	if err != nil {
		panic(err)
	}
	public, _ := key.PublicKey()
	l.network.locked(func() { l.key = key })
	return func() { l.network.locked(func() { l.keyLog = append(l.keyLog, keyEntry{public, time.Now()}) }) }
}

func (l *Labeler) auditLog() string {
	var entries []string
	for _, entry := range l.keyLog {
		entries = append(entries, fmt.Sprintf(`{"operation":{"verificationMethods":{"atproto_label":%q}},"createdAt":%q}`,
			entry.key.DIDKey(), entry.at.UTC().Format(time.RFC3339Nano)))
	}
	return "[" + strings.Join(entries, ",") + "]"
}
