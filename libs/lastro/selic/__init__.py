"""Selic from a participant's side: the entry screen, which the command line and the console share."""
