// Package dataset turns the database into things to hand on: a training set, raw tables and a report.
//
// A local export changes places with the earlier one in one step, where the file system can do that. In S3 it takes
// three: upload the splits to incoming-*/; point the card there and upload them under their usual names; point the
// card back and delete the old files. If the first fails, the earlier export stays as it was.
package dataset
