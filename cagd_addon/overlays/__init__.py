"""What is drawn over live objects in the viewport."""
