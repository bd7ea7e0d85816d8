"""What `planets flow` and `planets reconfigure` print and write."""
