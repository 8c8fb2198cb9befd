"""Users' files as referrals, waiting lists, rosters and closed days."""
