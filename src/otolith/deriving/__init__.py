"""The data-workshop methods: input tables and life-history curves derived from raw records."""
