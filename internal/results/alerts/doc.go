// Package alerts turns stored hits into alerts, and delivers them to webhooks.
//
// There is no leader. Every worker reads back the receipts, which list the hits, in the
// order in which they were stored, so all workers reach the same decisions. A decision becomes
// an alert by a compare-and-set append to the rule's subject in the alerts stream, which
// one worker wins and the others learn from. Nothing else needs to be atomic: counts can
// be rebuilt from the hits, and checkpoints only shorten that replay.
package alerts
