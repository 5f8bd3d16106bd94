"""The cheapest four-stage chain when carbon is priced or capped (Yun and Chuluunsukh)."""
