"""From a history of referrals to sample paths."""
