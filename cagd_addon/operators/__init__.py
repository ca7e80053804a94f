"""Operators. Each reads its properties, calls the scene layer or the core, and reports."""
