"""Steers and watches the whole system. No message passes through here."""
