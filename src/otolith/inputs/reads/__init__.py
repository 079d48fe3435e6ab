"""What each model reads of the settings and tables, so that nothing typed is ignored in silence."""
