"""The RSFN wire format: envelope, layouts and one codec that walks them."""
