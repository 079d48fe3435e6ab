"""Otolith turns a folder of fishery data into a Stock Assessment Report."""
