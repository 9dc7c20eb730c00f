"""The servers that `lastro bench` measures Lastro against."""
