// Package hydrate fetches what labels are about. Subjects and queued blobs go in; content, hashes, and each piece of
// work's new place in the queue come out. It never opens the database.
//
// The AppView, the directory, the authors' servers and the cores all work at once, each on the newest that it has.
// A server gets four requests at a time, and the directory sixteen. The AppView is asked in batches of 25 and without
// a login, because it hides an author's posts from a viewer whom that author blocks. For what it omits, the author's
// PDS is asked for the account's status and then for the record, so the reason why a subject is gone is the PDS's own.
// Blobs come from the PDS and never from the CDN, which re-encodes them. Context is fetched while images are hashed,
// and may then take five more seconds if no labeled work waits.
//
// To learn whose fault a failure is, the server is asked about an account that does not exist. A proper answer shows
// that it is up. Some, such as rsky and cocoon, answer 500, and count as up if they can list their accounts. If the
// server is up, the request is made once more, and then the subject uses up an attempt. If it is down, no attempt is
// used: the work stays due if the settings name the server, and otherwise waits as long as it has been failing.
package hydrate
