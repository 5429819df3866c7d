"""What follows reading: flags, fills, intake heights, means and the joining of files."""
