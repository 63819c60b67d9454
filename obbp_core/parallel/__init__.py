"""Tasks on cores or on a cluster."""
