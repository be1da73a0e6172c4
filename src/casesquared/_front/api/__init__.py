"""The public functions and results, and the pipeline that joins the steps."""
