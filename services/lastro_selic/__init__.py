"""Custody accounts and reserves, and the operations that move one against the other."""
