"""Arrays as labelled results, and what is done to a result afterwards."""
