"""Using the pages as a person does."""
