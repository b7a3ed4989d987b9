// Package scan applies the rules to the whole network. Jetstream's events go in; matches, the posts and profiles
// behind them, and a sample of the other posts come out.
//
// A scan reads /subscribe, compressed if the server can. It goes on from the number of the last event, or from its
// time if the server has no numbers or has changed. A Jetstream that has lost its relay still accepts connections, so
// silence is the only sign: a stream that had 200 events in a row, none over a minute apart, is down after ten silent
// minutes. A quieter one may be silent for any length of time.
package scan
