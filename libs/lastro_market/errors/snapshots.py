"""Refusals of a snapshot, a restore or a reset."""

from lastro_market.refusal import Rule


class SnapshotReason(Rule):
    RESET_NOT_ALLOWED = "EGEN9040", "resets are off; start Lastro with --allow-reset", "Lastro", "PERMISSION_DENIED"
    UNKNOWN_SNAPSHOT = "EGEN9041", "there is no snapshot of this name", "Lastro", "NOT_FOUND"
    TOO_MANY_SNAPSHOTS = "EGEN9042", "there are too many snapshots; delete one", "Lastro"
    SNAPSHOT_UNUSABLE = "EGEN9043", "the snapshot cannot be restored", "Lastro"
