"""What is being analysed: expressions, kernels, envelopes and laws, and their exact views along a ray."""
