"""What both methods share: ink paths, recipes, and the sheets and quads that show them."""
