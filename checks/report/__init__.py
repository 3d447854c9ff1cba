"""What is written for readers: the web page, errata, figures, and values as LaTeX."""
