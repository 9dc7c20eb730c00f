"""`lastro bench`: valid traffic, timed against two references and then audited."""
