"""From the rows of an actions table to a scenario for one clinic, with the slots and cost of each."""
