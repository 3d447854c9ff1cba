"""What has changed between two versions of the paper. docs/revisions.md gives the rules."""
