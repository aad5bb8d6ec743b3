"""Break assessment/methods on purpose, and list the mistakes that its own tests do not notice."""
