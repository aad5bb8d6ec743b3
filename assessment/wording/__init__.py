"""A result in words and tables. Pages, PDFs, workbooks and commands all say these same things. No Django."""
