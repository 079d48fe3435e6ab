"""The stages, their cache, and the project that holds their notebooks and the chapters."""
