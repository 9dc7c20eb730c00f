"""The message with which a participant answers what waits for it.

The automatic participants, `lastro confirm` and the other side's samples all send what is made here.
"""
