"""XML Schemas: written from the layouts, read from an official set, and compared."""
