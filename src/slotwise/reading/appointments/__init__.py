"""A row per appointment or per referral: which rows are one referral, and what became of it."""
