"""From a history of referrals to sampled futures."""
