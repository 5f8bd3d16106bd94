"""Facility location under a cap on emissions (Santibanez-Gonzalez, Luna and Mateus)."""
