"""The BM&F from a broker's side: its spreadsheets, the circular's fixed-width files, and the calls that carry them."""
