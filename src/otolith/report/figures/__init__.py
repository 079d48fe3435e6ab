"""The figures. Each is described as data in a `Plot`, with its caption and alt text, and drawn later."""
