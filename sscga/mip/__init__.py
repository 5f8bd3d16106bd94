"""The one place that talks to OR-Tools."""
