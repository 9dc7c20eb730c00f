"""One module for each part of the console. A view takes a Visit, and returns a Page or a Redirect."""
