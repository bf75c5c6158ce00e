"""Networks, the page, plots and exports. Tables go in, and files come out."""
