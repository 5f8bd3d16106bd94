"""Warehouses and DCs for goods that flow both ways (Suprayogi, Bahagia and Thaddeus)."""
