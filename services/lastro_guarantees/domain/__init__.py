"""The rules of Ofício Circular 119/2004-DG. "Item" and "annex" refer to it."""
