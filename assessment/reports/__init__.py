"""Results as PDFs and workbooks."""
