"""Remanufacturing sites that send out exactly what they collect (Rodrigues and Mateus)."""
