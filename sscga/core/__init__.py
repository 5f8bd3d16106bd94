"""What every model and command shares: fields, instances, plans, results and the clock."""
