"""`solve`: the best plan for known referrals."""
