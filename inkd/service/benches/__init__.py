"""A page's heavy work: each open page has a bench, with its uploads and processes of its own."""
