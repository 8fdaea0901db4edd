"""Random well-typed programs, on which the three methods and two interpreters must agree."""
