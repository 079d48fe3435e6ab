"""The values, findings and conditions that the chapters and a stock's own text quote."""
