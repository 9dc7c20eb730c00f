"""Refusals of the console, and of the look-ups that it makes."""

from lastro_market.refusal import Rule


class ConsoleReason(Rule):
    NOT_ON_RECORD = "EGEN9101", "there is no such record", "Lastro", "NOT_FOUND"
    PAGE_FAILED = "EGEN9102", "the console failed to make the page; its log has the cause", "Lastro", "INTERNAL"
