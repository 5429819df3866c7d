"""From text to named columns of numbers and dates."""
