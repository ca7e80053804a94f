"""The settings of overlays, and what they show, apart from any drawing."""
