"""Questions beyond the assessment, each answered as a `Section` that a page and a PDF both show."""
