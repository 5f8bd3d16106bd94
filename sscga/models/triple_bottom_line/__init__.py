"""A three-stage chain judged on cost, emissions and social influence at once (Yun)."""
