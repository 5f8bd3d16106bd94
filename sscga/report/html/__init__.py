"""A result as one self-contained page. Python lays out the figures; the templates draw them."""
