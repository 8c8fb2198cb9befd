"""`plan`: a plan for forecast referrals, and its reviews."""
