"""What is made from a results folder's parquet: its files, and one HTML page."""
