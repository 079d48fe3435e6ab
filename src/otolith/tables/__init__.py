"""Reading tables, from a file as its user saved it to checked columns. `reader` puts the steps together."""
