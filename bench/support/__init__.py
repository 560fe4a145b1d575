"""What every stage may use: the console, careful writing, and loading users' code."""
