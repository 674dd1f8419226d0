"""Running a sweep: the workflow, the driver, workers and clusters."""
