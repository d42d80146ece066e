"""A logger's clock, and the place given for it, held against the sun."""
