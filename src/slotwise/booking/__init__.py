"""Firm dates at referral: the slots, the holds on them, and the diary that records who has which."""
