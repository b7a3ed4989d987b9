// Package drain reads labelers' streams. Stored cursors go in; out come new labels, the verdicts on their signatures,
// and the cursors that may be stored together with them. It never opens the database.
//
// Only a probe proves that a stream was read to its end (probe.go). If none is answered for five seconds, the stream
// is idle, which proves nothing. A stream is down if it shows neither a frame nor its end within the budget, or if
// none of its frames can be read. Servers such as @skyware/labeler load all unread labels for each connection, and
// answer nobody meanwhile, so a catch-up stays on one connection.
//
// A labeler that was down on the last run gets two seconds to show a frame. It gets the full wait again after 15
// minutes, and then ever more rarely, down to once a day (dead.go).
//
// Frames that are read again to catch late commits (overlap.go) do not count against MAX_LABELS. A labeler has been
// reset if its newest seq is below the cursor, or if a seq that is read again holds another label.
//
// A signature is checked on the bytes as received, against the key #atproto_label. A label that fails is stored as
// invalid and not dropped, because a labeler that has changed its key may still serve what it signed with the old one.
package drain
