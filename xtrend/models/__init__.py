"""What is fitted to a series: sampling, regression, smoother, breaks and noise. No method."""
