"""Families of random problems with exact answers. Each is a function from a seeded generator to a problem."""
