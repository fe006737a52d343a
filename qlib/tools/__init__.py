"""What the command line does: editions, slides, the server and grading."""
