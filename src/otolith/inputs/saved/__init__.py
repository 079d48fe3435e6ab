"""The steps from a file as its user saved it to columns of text. `otolith.inputs.reader` puts them together."""
