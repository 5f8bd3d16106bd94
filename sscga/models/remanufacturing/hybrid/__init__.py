"""Our solver: a genetic search, and a proof of how far its best plan can be from optimal."""
