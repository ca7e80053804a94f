"""Menus and sidebar panels."""
