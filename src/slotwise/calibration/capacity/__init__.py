"""From the slots that a clinic has to the limits of a plan."""
