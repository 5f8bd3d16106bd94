"""Compiled building blocks that the models share."""
