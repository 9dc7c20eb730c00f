"""From a delivery to a message that may be stored: its seal, its layout, its parts and what it claims."""
