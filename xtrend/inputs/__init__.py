"""From the arguments of a call to checked options and aligned arrays."""
