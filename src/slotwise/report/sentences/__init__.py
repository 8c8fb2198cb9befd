"""The first screen: a result in plain sentences, in days, patients and targets."""
