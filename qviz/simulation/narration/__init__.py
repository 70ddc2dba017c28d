"""What happened in a run, in words and job by job."""
