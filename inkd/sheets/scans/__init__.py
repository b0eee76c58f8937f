"""A sheet on a scanner: its marks, its patches, and a reference target that lies beside them."""
