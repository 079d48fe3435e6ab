"""What every model's equations are written with."""
