"""What `lastro check` finds in a document, and where."""
