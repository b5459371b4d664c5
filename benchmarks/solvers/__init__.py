"""The peers: other programs that classify the same cases."""
